#include "pipeline/advice.h"

#include "base/error.h"
#include "picture/placement.h"

#include <math.h>

enum {
    MIRRORS_SAMPLED = 256,
    MUCH_SMALLER = 2
};

void dlpc_advice_observe(dlpc_advice *advice, const dlpc_frame *frame, const dlpc_light *light,
                         const dlpc_settings *settings)
{
    dlpc_placement placement;
    dlpc_error unused;
    if (dlpc_place(&placement, frame, settings, &unused) != DLPC_OK)
        return;
    const double enlargement = sqrt(fabs(placement.along_row.step * placement.along_column.step));
    if (!advice->width || enlargement < advice->least_enlargement) {
        advice->least_enlargement = enlargement;
        advice->width = placement.along_row.count;
        advice->height = placement.along_column.count;
    }
    const size_t count = dlpc_mirror_count(&light->array);
    for (uint32_t i = 0; i < MIRRORS_SAMPLED; i++) {
        /* A large prime stride scatters the samples over the array. */
        const size_t at = (size_t)(advice->mirrors_seen++ * 2654435761U % count);
        float brightest = 0;
        for (uint32_t channel = 0; channel < light->channels; channel++)
            brightest = fmaxf(brightest, dlpc_light_channel(light, 0, channel)[at]);
        const double source = brightest * 100 / fmax(settings->picture.brightness, 1);
        const long code = lround(255 * pow(source, 1 / settings->picture.gamma));
        if (code <= DLPC_NEAR_BLACK_CODE)
            advice->dark[code]++;
    }
}

/* The code that covers a near-black ground, or 0 when less than a third of the picture is one. */
static uint32_t ground_code(const dlpc_advice *advice)
{
    uint64_t ground = 0;
    for (uint32_t code = 1; code <= DLPC_NEAR_BLACK_CODE; code++)
        ground += advice->dark[code];
    if (ground * 3 <= advice->mirrors_seen)
        return 0;
    uint32_t code = 0;
    for (uint64_t covered = 0; covered * 100 < ground * 95;)
        covered += advice->dark[++code];
    return code;
}

void dlpc_advice_give(const dlpc_advice *advice, const dlpc_job_clip *clip, dlpc_observer *observer)
{
    const dlpc_part *part = &clip->settings.part;
    if (advice->least_enlargement > MUCH_SMALLER)
        dlpc_warn(
            observer,
            "%s: at %u x %u it is much smaller than the array, and will look blocky; export it "
            "at %u x %u or more",
            clip->source, advice->width, advice->height, part->picture_width, part->picture_height);
    const uint32_t code = ground_code(advice);
    if (code)
        dlpc_warn(observer,
                  "%s: its ground is near black but not black, so it will glow and waste flash; "
                  "--black-level %u turns it off",
                  clip->source, code + 1);
}

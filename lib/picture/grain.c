#include "picture/grain.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

/* A window is two mirrors of two rows, about what an eye blends from close by. The distances
 * between windows share no factor with a dither's period. */
enum {
    COLUMN_STEP = 5,
    ROW_STEP = 7,
    WINDOW_MIRRORS = 4,
    /* A picture counts against shimmer for at most this many frames, so a hold does not hide it. */
    MOST_CALM_FRAMES = 4,
};

/* An edge hides errors of this part of its contrast. */
#define MASKING 0.5F
/* Darker windows are not part of the lit area, unless they show more than they should. */
#define LEAST_LIT_CODE 3
/* Motion hides shimmer where the picture changes by more than this. */
#define STEADY_CODES 4
/* Codes are taken as the square root of light plus this much glare, which hides errors near black.
 */
#define GLARE 0.008F
/* So that a few wrong mirrors beside an edge do not outweigh a clean picture. */
#define MOST_ERROR_CODES 10.0F

/* In codes. */
typedef struct window {
    float ideal;
    float error;
} window;

struct dlpc_grain_meter {
    const dlpc_clip_plan *clip;
    float scales[3];  /* the light of each channel's highest level, under its brightest LED */
    float weights[3]; /* each channel's share of the luminance */
    bool started;
    double lit; /* windows, in all frames */
    double errors;
    double changing; /* as `lit`, without the most part of each hold */
    double shimmers;
    window last[]; /* of the picture before, for each channel */
};

dlpc_status dlpc_grain_meter_create(dlpc_grain_meter **meter, const dlpc_clip_plan *clip,
                                    dlpc_error *error)
{
    static const float luminance[3] = {0.2126F, 0.7152F, 0.0722F}; /* ITU-R BT.709 */
    const dlpc_array *array = &clip->settings->part.array;
    const size_t windows =
        (size_t)(array->columns / COLUMN_STEP + 1) * (array->rows / ROW_STEP + 1);
    dlpc_grain_meter *self = *meter = calloc(1, sizeof *self + 3 * windows * sizeof(window));
    if (!self)
        return dlpc_out_of_memory(error);
    self->clip = clip;
    float sum = 0;
    for (uint32_t channel = 0; channel < dlpc_clip_channels(clip); channel++)
        for (uint32_t led = 0; led < dlpc_led_count(clip->settings); led++) {
            const float share = dlpc_channel_share(clip, channel, led);
            self->scales[channel] = fmaxf(self->scales[channel], share);
            self->weights[channel] += share * luminance[led];
            sum += share * luminance[led];
        }
    for (uint32_t channel = 0; sum > 0 && channel < 3; channel++)
        self->weights[channel] /= sum;
    return DLPC_OK;
}

void dlpc_grain_meter_destroy(dlpc_grain_meter **meter)
{
    free(*meter);
    *meter = NULL;
}

static float code_of(float light)
{
    return 255 * (sqrtf(light + GLARE) - sqrtf(GLARE));
}

/* `at` is the index of the window's first mirror, in this channel. */
static window look_through(const dlpc_grain_meter *self, const dlpc_light *ideal, dlpc_shown shown,
                           uint32_t channel, size_t at)
{
    const size_t columns = ideal->array.columns;
    const size_t mirrors[WINDOW_MIRRORS] = {at, at + 1, at + columns, at + columns + 1};
    float wanted = 0;
    float given = 0;
    float least = 1;
    float most = 0;
    for (size_t i = 0; i < WINDOW_MIRRORS; i++) {
        const float value = ideal->values[mirrors[i]];
        wanted += value;
        given += shown.levels ? (float)shown.levels[mirrors[i]] : shown.light[mirrors[i]];
        least = value < least ? value : least;
        most = value > most ? value : most;
    }
    if (most == 0 && given == 0)
        return (window){0};
    if (shown.levels)
        given /= (float)((1U << dlpc_clip_bits(self->clip)[channel]) - 1);
    const float scale = self->scales[channel];
    const float code = code_of(wanted * scale / WINDOW_MIRRORS);
    const float error = code_of(given * scale / WINDOW_MIRRORS) - code;
    const float seen = fabsf(error) - MASKING * (code_of(most * scale) - code_of(least * scale));
    return (window){
        code, seen > 0 ? copysignf(seen < MOST_ERROR_CODES ? seen : MOST_ERROR_CODES, error) : 0};
}

/* The first position stands for both of a pixel shift. */
void dlpc_grain_meter_add(dlpc_grain_meter *meter, const dlpc_light *ideal, dlpc_shown shown,
                          uint32_t frames)
{
    const dlpc_array *array = &ideal->array;
    window *last = meter->last;
    for (size_t row = 0; row + 1 < array->rows; row += ROW_STEP)
        for (size_t column = 0; column + 1 < array->columns; column += COLUMN_STEP) {
            bool lit = false;
            float errors = 0;
            float shimmers = 0;
            for (uint32_t channel = 0; channel < ideal->channels; channel++, last++) {
                const window now = look_through(meter, ideal, shown, channel,
                                                channel * dlpc_mirror_count(array) +
                                                    row * array->columns + column);
                const float change = now.error - last->error;
                lit |= now.ideal >= LEAST_LIT_CODE || now.ideal + now.error >= LEAST_LIT_CODE;
                errors += meter->weights[channel] * now.error * now.error;
                if (meter->started && fabsf(now.ideal - last->ideal) <= STEADY_CODES)
                    shimmers += meter->weights[channel] * change * change;
                *last = now;
            }
            if (!lit)
                continue;
            meter->lit += frames;
            meter->errors += (double)errors * frames;
            meter->changing += frames < MOST_CALM_FRAMES ? frames : MOST_CALM_FRAMES;
            meter->shimmers += shimmers;
        }
    meter->started = true;
}

dlpc_grain dlpc_grain_meter_read(const dlpc_grain_meter *meter)
{
    return (dlpc_grain){sqrt(meter->errors / fmax(meter->lit, 1)),
                        sqrt(meter->shimmers / fmax(meter->changing, 1))};
}

#include "pack/warnings.h"

#include "base/error.h"
#include "base/ground.h"
#include "config/table.h"
#include "source/input.h"

#include <string.h>

enum {
    MANY_STILLS = 5 /* fewer are more likely to be separate logos than frames */
};

/* The usual formats of exported frames. Files of others, such as GIF, are often whole clips. */
static bool is_still(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot &&
           dlpc_is_one_of(dot + 1,
                          "png,jpg,jpeg,tif,tiff,bmp,tga,exr,dpx,psd,svg,webp,avif,heic,jxl,ppm");
}

static bool differ_in_numbers_only(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "-0123456789");
        b += strspn(b, "-0123456789");
        if (!*a || *a != *b)
            return *a == *b;
    }
}

/* A wildcard in the shell gives one input for each frame. */
static void warn_of_numbered_stills(const dlpc_job *job, dlpc_observer *observer)
{
    const dlpc_job_clip *clips = job->clips;
    for (uint32_t first = 0, count = 0; first < job->clip_count; first += count) {
        count = 1;
        while (first + count < job->clip_count &&
               differ_in_numbers_only(clips[first].source, clips[first + count].source))
            count++;
        if (count >= MANY_STILLS && is_still(clips[first].source))
            dlpc_warn(observer, DLPC_WARN_NUMBERED_STILLS,
                      "%s to %s: these %u numbered stills become %u clips; to play them as "
                      "one clip, name their folder",
                      clips[first].source, clips[first + count - 1].source, count, count);
    }
}

static void warn_of_clip(const dlpc_job_clip *clip, dlpc_observer *observer)
{
    static const char *const flips[] = {"none", "h", "v", "hv"};
    const dlpc_picture_settings *picture = &clip->settings.picture;
    const char *replaced = flips[picture->replaced_flip & DLPC_FLIP_HV];
    if (picture->replaced_flip != DLPC_FLIP_NONE)
        dlpc_warn(
            observer, DLPC_WARN_FLIP_REPLACED,
            "%s: its flip = %s replaces the preset's or project's flip = %s, and does not add "
            "to it; if that one is for the module's optics, change it to mount-flip = %s",
            clip->name, flips[picture->flip & DLPC_FLIP_HV], replaced, replaced);
    if (picture->even_brightness && !dlpc_has_mount(&clip->settings) &&
        !dlpc_has_corners(&clip->settings))
        dlpc_warn(observer, DLPC_WARN_SETTING_IGNORED,
                  "%s: --even-brightness does nothing without a mount or --corners; give one, or "
                  "leave it out",
                  clip->name);
}

static void warn_of_metadata(const dlpc_metadata *metadata, uint32_t count, dlpc_observer *observer)
{
    for (uint32_t i = 0; i < count; i++)
        if (!*metadata[i].value)
            dlpc_warn(observer, DLPC_WARN_EMPTY_METADATA,
                      "the metadata key '%s' has an empty value; if a variable should have filled "
                      "it, set that variable",
                      metadata[i].key);
}

void dlpc_warn_of_job(const dlpc_job *job, const dlpc_job *asked, dlpc_observer *observer)
{
    const dlpc_led_settings *leds = &job->settings.leds;
    if (!job->project)
        warn_of_numbered_stills(job, observer);
    /* A preset may state the white that its duty gives, but an option is meant to change it. */
    if (job->from_files &&
        dlpc_setting_differs(dlpc_key_find("white-point"), &job->settings, job->from_files, NULL) &&
        (leds->flux[0] == 0 || leds->duty_given))
        dlpc_warn(observer, DLPC_WARN_SETTING_IGNORED,
                  "--white-point sets the colour duty only with a measured "
                  "led-flux in the preset, and with --color-duty auto");
    warn_of_metadata(asked->metadata, asked->metadata_count, observer);
    for (uint32_t i = 0; i < job->clip_count; i++)
        warn_of_clip(&job->clips[i], observer);
}

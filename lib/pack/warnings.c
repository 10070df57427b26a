#include "pack/warnings.h"

#include "base/error.h"
#include "config/table.h"

#include <libavutil/avstring.h>
#include <string.h>

enum {
    MANY_STILLS = 5 /* fewer are more likely to be separate logos than frames */
};

/* The usual formats of exported frames. Files of others, such as GIF, are more often whole clips.
 */
static bool is_still(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot &&
           av_match_name(dot + 1,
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
            dlpc_warn(observer,
                      "%s to %s: these %u numbered stills become %u clips; to play them as "
                      "one clip, name their folder",
                      clips[first].source, clips[first + count - 1].source, count, count);
    }
}

void dlpc_warn_of_job(const dlpc_job *job, dlpc_observer *observer)
{
    const dlpc_led_settings *leds = &job->settings.leds;
    if (!job->project)
        warn_of_numbered_stills(job, observer);
    /* A preset may state the white that its duty gives, but an option is meant to change it. */
    if (job->from_files &&
        dlpc_setting_differs(dlpc_key_find("white-point"), &job->settings, job->from_files, NULL) &&
        (leds->flux[0] == 0 || leds->duty_given))
        dlpc_warn(observer, "--white-point sets the colour duty only with a measured "
                            "led-flux in the preset, and with --color-duty auto");
}

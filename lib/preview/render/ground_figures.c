#include "preview/render/ground_figures.h"

#include "dlpc/sequence.h"

#include <math.h>

bool dlpc_clip_frame(const dlpc_image_info *info, uint32_t clip, dlpc_rectangle *frame)
{
    const dlpc_clip_info *own = &info->clips[clip];
    if (!dlpc_has_mount(&own->settings) || !(own->aspect > 0) ||
        own->sequence >= info->sequence_count)
        return false;
    const dlpc_beam beam = dlpc_beam_of(&own->settings);
    if (dlpc_beam_reaches_horizon(&beam))
        return false;
    *frame = dlpc_beam_fit(&beam, dlpc_siting_of(&own->settings, own->aspect));
    return frame->width_m > 0;
}

double dlpc_clip_gain(const dlpc_clip_info *clip)
{
    double lost_percent = 0;
    dlpc_error unused; /* settings that cannot be compiled again are taken to lose nothing */
    if (clip->settings_known && clip->settings.balance > 0)
        dlpc_balance_cost(&clip->settings, &lost_percent, &unused);
    return clip->light_gain * (1 - lost_percent / 100);
}

double dlpc_mirror_lux_per_lumen(const dlpc_clip_info *clip, double y_m)
{
    const dlpc_array *array = &clip->settings.part.array;
    const dlpc_beam beam = dlpc_beam_of(&clip->settings);
    const dlpc_point size = dlpc_beam_mirror_size(&beam, y_m);
    return dlpc_clip_gain(clip) / (size.x * size.y * array->columns * array->rows);
}

/* The light is what the source's white asks for, unless no mirror can give that much. */
static dlpc_ground_edge edge_at(const dlpc_clip_info *clip, double y_m, double far_m)
{
    const dlpc_picture_settings *picture = &clip->settings.picture;
    const double most = dlpc_mirror_lux_per_lumen(clip, y_m);
    const double white = picture->even_brightness ? dlpc_mirror_lux_per_lumen(clip, far_m) : most;
    const dlpc_beam beam = dlpc_beam_of(&clip->settings);
    const dlpc_point size = dlpc_beam_mirror_size(&beam, y_m);
    return (dlpc_ground_edge){size.x * 1000, size.y * 1000,
                              fmin(white * picture->brightness / 100, most)};
}

bool dlpc_clip_ground(const dlpc_image_info *info, uint32_t clip, dlpc_ground *ground)
{
    dlpc_rectangle frame;
    if (!dlpc_clip_frame(info, clip, &frame))
        return false;
    const dlpc_clip_info *own = &info->clips[clip];
    const uint32_t *white_ticks = info->sequences[own->sequence].white_ticks;
    const dlpc_area area = dlpc_rectangle_bounds(&frame);
    const double far_m = area.near_m + area.length_m;
    *ground = (dlpc_ground){.width_m = area.width_m,
                            .length_m = area.length_m,
                            .near_m = area.near_m,
                            .left_m = area.left_m,
                            .near_edge = edge_at(own, area.near_m, far_m),
                            .far_edge = edge_at(own, far_m, far_m),
                            .white = !(white_ticks[0] || white_ticks[1] || white_ticks[2])};
    return true;
}

dlpc_picture_size dlpc_clip_picture_size(const dlpc_image_info *info, uint32_t clip)
{
    dlpc_rectangle frame;
    return dlpc_clip_frame(info, clip, &frame) ? (dlpc_picture_size){frame.width_m, frame.length_m}
                                               : (dlpc_picture_size){0};
}

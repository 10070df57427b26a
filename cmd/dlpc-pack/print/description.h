/* The facts about an image that the summary and the JSON both print. */
#ifndef CMD_PRINT_DESCRIPTION_H
#define CMD_PRINT_DESCRIPTION_H

#include "dlpc/image.h"
#include "dlpc/pack.h"
#include "dlpc/target.h"
#include "dlpc/thermal.h"
#include "dlpc/update.h"

/* Every member but `image` may be left 0. */
typedef struct description {
    const dlpc_image *image;
    const dlpc_job *job; /* with `result`, when the image has just been packed */
    const dlpc_pack_result *result;
    const dlpc_update_request *request; /* with `update`, when it has just been updated */
    const dlpc_update_result *update;
    dlpc_temperature temperature;
    double lumens; /* set with `temperature`; 0 or NAN if it is not known */
} description;

/* Fills `temperature` for the image's worst case, and warns of each limit that it breaks. */
dlpc_status describe_temperature(description *self, const dlpc_thermal_settings *thermal,
                                 dlpc_observer *observer, dlpc_error *error);

/* How a clip was asked for and how it came out. `asked` and `result` are NULL unless it has just
 * been packed. */
typedef struct packed_clip {
    const dlpc_settings *asked;
    const dlpc_clip_result *result;
    double quality; /* as packed; NAN if that is not known */
    bool lowered;   /* to less than was asked for */
    dlpc_look look; /* it has no words if it is not known */
} packed_clip;

packed_clip describe_packing(const description *self, uint32_t index);

/* NAN unless the clip has just been balanced. This compiles its sequence. */
double balance_cost_percent(const description *self, packed_clip packed);

/* The clip that an update has packed, or -1. */
int32_t updated_clip(const description *self);

static inline bool is_look_worth_telling(packed_clip packed)
{
    return packed.look.words &&
           (packed.lowered || packed.quality < DLPC_DEFAULT_QUALITY || packed.look.coarse);
}

static inline const dlpc_capabilities *capabilities_of(const description *self)
{
    return dlpc_target_capabilities(dlpc_image_describe(self->image)->target);
}

/* The capacity that the image is measured against; 0 if it is not known. */
uint64_t flash_bytes(const description *self);

/* False where the planes' weights are unknown, or the clip cannot be read. */
bool has_duty(const dlpc_image_info *info, const dlpc_clip_info *clip);

static inline double clip_seconds(const dlpc_clip_info *clip)
{
    return clip->fps > 0 ? clip->frames / clip->fps : 0;
}

/* A setting as its key's text, in storage that lasts until the next call. */
const char *setting_text(const dlpc_settings *settings, const char *key);

#endif

#include "print/description.h"

#include "dlpc/config.h"
#include "dlpc/sequence.h"

#include <math.h>

/* A smaller change would not show in a quality printed as 79.99. */
#define LEAST_QUALITY_CHANGE 0.005

bool has_duty(const dlpc_image_info *info, const dlpc_clip_info *clip)
{
    return info->sequence_count && !clip->erased;
}

dlpc_status describe_temperature(description *self, const dlpc_thermal_settings *thermal,
                                 dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    dlpc_settings settings = self->job ? self->job->settings : info->settings;
    settings.thermal = *thermal;
    self->lumens = thermal->lumens;
    return dlpc_image_temperature(info, &settings, observer, &self->temperature, error);
}

int32_t updated_clip(const description *self)
{
    uint32_t index = 0;
    dlpc_error unused;
    if (!self->request || !self->request->clip_name)
        return -1;
    /* A stock clip's name is its number, which a removal in the same update lowers. */
    if (self->update->added)
        return (int32_t)dlpc_image_describe(self->image)->clip_count - 1;
    if (dlpc_image_find_clip(self->image, self->request->clip_name, &index, &unused) != DLPC_OK)
        return -1;
    return (int32_t)index;
}

packed_clip describe_packing(const description *self, uint32_t index)
{
    const dlpc_clip_info *clip = &dlpc_image_describe(self->image)->clips[index];
    packed_clip packed = {.quality = NAN};
    if (self->job && index < self->job->clip_count) {
        packed.asked = &self->job->clips[index].settings;
        packed.result = &self->result->clips[index];
    } else if (updated_clip(self) == (int32_t)index) {
        packed.asked = &self->request->settings;
        packed.result = &self->update->clip;
    }
    if (capabilities_of(self)->records_settings) {
        packed.quality = clip->quality;
        packed.look = clip->look;
    } else if (packed.result) {
        packed.quality = packed.result->quality;
        packed.look = packed.result->look;
    }
    packed.lowered = packed.result &&
                     fabs(packed.result->quality - packed.asked->quality) >= LEAST_QUALITY_CHANGE;
    return packed;
}

double balance_cost_percent(const description *self, packed_clip packed)
{
    double percent = 0;
    dlpc_error unused; /* these settings have just been compiled */
    if (packed.asked && packed.asked->balance > 0 && capabilities_of(self)->sequences &&
        dlpc_balance_cost(packed.asked, &percent, &unused) == DLPC_OK)
        return percent;
    return NAN;
}

uint64_t flash_bytes(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    if (self->job)
        return self->job->settings.flash.bytes;
    return capabilities_of(self)->records_settings ? info->settings.flash.bytes : 0;
}

const char *setting_text(const dlpc_settings *settings, const char *key)
{
    static char text[DLPC_VALUE_TEXT_BYTES];
    dlpc_settings_text(settings, dlpc_key_find(key), text);
    return text;
}

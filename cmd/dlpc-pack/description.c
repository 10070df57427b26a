#include "description.h"

#include "console.h"
#include "dlpc/config.h"
#include "dlpc/sequence.h"

#include <math.h>

bool has_duty(const dlpc_image_info *info, const dlpc_clip_info *clip)
{
    return info->sequence_count && !clip->erased;
}

dlpc_status describe_temperature(description *self, const dlpc_thermal_settings *thermal,
                                 dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    dlpc_duty_range worst = {50, 50};
    for (uint32_t i = 0; i < info->clip_count; i++) {
        if (has_duty(info, &info->clips[i])) {
            worst.min = fmin(worst.min, info->clips[i].duty.min);
            worst.max = fmax(worst.max, info->clips[i].duty.max);
        }
    }
    const dlpc_status status = dlpc_array_temperature(thermal, worst, &self->temperature, error);
    if (status == DLPC_OK && self->temperature.too_hot)
        console_warn(observer,
                     "the array would reach %.1f C, over its limit of %.1f C; use less light%s or "
                     "cool the ceramic",
                     self->temperature.array_c, self->temperature.limit_c,
                     self->temperature.derated ? ", use --balance," : "");
    return status;
}

packed_clip describe_packing(const description *self, uint32_t clip)
{
    packed_clip packed = {.balance_cost_percent = NAN};
    if (!self->job || clip >= self->job->clip_count)
        return packed;
    packed.asked = &self->job->clips[clip].settings;
    packed.result = &self->result->clips[clip];
    double percent = 0;
    dlpc_error unused; /* these settings have just been compiled */
    if (packed.asked->balance > 0 && packed.asked->target == DLPC_TARGET_OPEN &&
        dlpc_balance_cost(packed.asked, &percent, &unused) == DLPC_OK)
        packed.balance_cost_percent = percent;
    return packed;
}

uint64_t flash_bytes(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    if (self->job)
        return self->job->settings.flash.bytes;
    return info->target == DLPC_TARGET_OPEN ? info->settings.flash.bytes : 0;
}

const char *setting_text(const dlpc_settings *settings, const char *key)
{
    static char text[DLPC_VALUE_TEXT_BYTES];
    dlpc_settings_text(settings, dlpc_key_find(key), text);
    return text;
}

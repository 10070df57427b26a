/* Opening the image that a command names. */
#ifndef CMD_OPEN_IMAGE_H
#define CMD_OPEN_IMAGE_H

#include "command.h"
#include "dlpc/image.h"
#include "presets.h"

/* Opens the first operand. With "preset" among the command's keys, --preset gives the learned
 * preset for a stock image. */
static inline dlpc_status open_image(const invocation *call, dlpc_image **image, dlpc_error *error)
{
    const dlpc_option preset[] = {{"preset", dlpc_option_value(call->settings, "preset")}, {0}};
    dlpc_settings learned;
    *image = NULL;
    if (preset[0].value && dlpc_settings_load(&learned, preset, error) != DLPC_OK)
        return error->status;
    if (check_presets(call, error) != DLPC_OK)
        return error->status;
    return dlpc_image_open(image, call->operands[0], preset[0].value ? &learned : NULL, error);
}

#endif

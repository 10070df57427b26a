/* Every warning has a name that lasts from release to release. docs/reference.md lists them. */
#ifndef DLPC_WARNING_H
#define DLPC_WARNING_H

#include "dlpc/error.h"

#include <stddef.h>

/* A new one goes at the end. */
typedef enum dlpc_warning {
    DLPC_WARN_LOW_QUALITY,
    DLPC_WARN_SMALL_SOURCE,
    DLPC_WARN_ALL_BLACK,
    DLPC_WARN_NEAR_BLACK,
    DLPC_WARN_OUTSIDE_PALETTE,
    DLPC_WARN_PALETTE_DIMS,
    DLPC_WARN_BRIEF_STILL,
    DLPC_WARN_NUMBERED_STILLS,
    DLPC_WARN_FLIP_REPLACED,
    DLPC_WARN_SETTING_IGNORED,
    DLPC_WARN_EMPTY_METADATA,
    DLPC_WARN_SHORT_SOURCE,
    DLPC_WARN_MISSING_FRAMES,
    DLPC_WARN_SKIPPED_FILES,
    DLPC_WARN_RATE_ASSUMED,
    DLPC_WARN_HDR_OR_LOG,
    DLPC_WARN_COLOR_IGNORED,
    DLPC_WARN_ALPHA_IGNORED,
    DLPC_WARN_LAYERS_IGNORED,
    DLPC_WARN_TURN_IGNORED,
    DLPC_WARN_UNCHECKED_FORMAT,
    DLPC_WARN_SVG_FEATURE,
    DLPC_WARN_FONT_MISSING,
    DLPC_WARN_TOO_HOT,
    DLPC_WARN_HEAT_UNPROVEN,
    DLPC_WARN_TOO_COLD,
    DLPC_WARN_TOO_BRIGHT,
    DLPC_WARN_IDEAL_DECODER,
    DLPC_WARN_LIGHT_LOST,
    DLPC_WARN_LATE_ON_CORE,
    DLPC_WARN_LATE_AFTER_CHANGE,
    DLPC_WARN_BITSTREAM_AS_TEXT,
    DLPC_WARN_WARM_BOOT_ADDRESS,
    DLPC_WARN_SECOND_BITSTREAM,
    DLPC_WARN_NOT_POWER_SAFE,
    DLPC_WARN_SHARED_SECTOR,
    DLPC_WARN_FLASHROM_FILE,
    DLPC_WARN_SETTING_CHANGED,
    DLPC_WARN_SETTINGS_UNKNOWN,
    DLPC_WARN_SIMILAR_NAME,
    DLPC_WARN_FLIP_INHERITED,
    DLPC_WARN_AUTOPLAY_REMOVED,
    DLPC_WARN_INTERRUPTED_UPDATE,
    DLPC_WARN_METADATA_DIFFERS,
    DLPC_WARN_STALE_PACKETS,
    DLPC_WARN_ADDRESSES_UNCHECKED,
    DLPC_WARN_INCOMPLETE_IMAGE,
    DLPC_WARN_HOST_MUST_CHOOSE,
    DLPC_WARN_UNKNOWN_FIELD,
    DLPC_WARN_UNLISTED_DATA,
    DLPC_WARN_STALE_FILES,
    DLPC_WARN_PLANES_ONLY,
    DLPC_WARN_REPORT_TRIMMED,
    DLPC_WARN_FAST_SWITCHING,
    DLPC_WARN_MIXED_SIZES,
    DLPC_WARNING_COUNT
} dlpc_warning;

/* "low-quality" for DLPC_WARN_LOW_QUALITY. */
const char *dlpc_warning_name(dlpc_warning warning);

/* An observer's message ends in the warning's name, as in " [low-quality]". This gives that
 * warning, and the length of the text before the name; or else DLPC_WARNING_COUNT, and the whole
 * length. */
dlpc_warning dlpc_warning_of(const char *message, size_t *text_bytes);

/* `observer` may be NULL. */
void dlpc_warn(dlpc_observer *observer, dlpc_warning warning, const char *format, ...)
    DLPC_PRINTF(3, 4);

#endif

#include "dlpc/warning.h"

#include <string.h>

static const char *const names[DLPC_WARNING_COUNT] = {
    [DLPC_WARN_LOW_QUALITY] = "low-quality",
    [DLPC_WARN_SMALL_SOURCE] = "small-source",
    [DLPC_WARN_ALL_BLACK] = "all-black",
    [DLPC_WARN_NEAR_BLACK] = "near-black",
    [DLPC_WARN_OUTSIDE_PALETTE] = "outside-palette",
    [DLPC_WARN_PALETTE_DIMS] = "palette-dims",
    [DLPC_WARN_BRIEF_STILL] = "brief-still",
    [DLPC_WARN_NUMBERED_STILLS] = "numbered-stills",
    [DLPC_WARN_FLIP_REPLACED] = "flip-replaced",
    [DLPC_WARN_SETTING_IGNORED] = "setting-ignored",
    [DLPC_WARN_EMPTY_METADATA] = "empty-metadata",
    [DLPC_WARN_SHORT_SOURCE] = "short-source",
    [DLPC_WARN_MISSING_FRAMES] = "missing-frames",
    [DLPC_WARN_SKIPPED_FILES] = "skipped-files",
    [DLPC_WARN_RATE_ASSUMED] = "rate-assumed",
    [DLPC_WARN_HDR_OR_LOG] = "hdr-or-log",
    [DLPC_WARN_COLOR_IGNORED] = "color-ignored",
    [DLPC_WARN_ALPHA_IGNORED] = "alpha-ignored",
    [DLPC_WARN_LAYERS_IGNORED] = "layers-ignored",
    [DLPC_WARN_TURN_IGNORED] = "turn-ignored",
    [DLPC_WARN_UNCHECKED_FORMAT] = "unchecked-format",
    [DLPC_WARN_SVG_FEATURE] = "svg-feature",
    [DLPC_WARN_FONT_MISSING] = "font-missing",
    [DLPC_WARN_TOO_HOT] = "too-hot",
    [DLPC_WARN_HEAT_UNPROVEN] = "heat-unproven",
    [DLPC_WARN_TOO_COLD] = "too-cold",
    [DLPC_WARN_TOO_BRIGHT] = "too-bright",
    [DLPC_WARN_IDEAL_DECODER] = "ideal-decoder",
    [DLPC_WARN_LIGHT_LOST] = "light-lost",
    [DLPC_WARN_LATE_ON_CORE] = "late-on-core",
    [DLPC_WARN_LATE_AFTER_CHANGE] = "late-after-change",
    [DLPC_WARN_BITSTREAM_AS_TEXT] = "bitstream-as-text",
    [DLPC_WARN_WARM_BOOT_ADDRESS] = "warm-boot-address",
    [DLPC_WARN_SECOND_BITSTREAM] = "second-bitstream",
    [DLPC_WARN_NOT_POWER_SAFE] = "not-power-safe",
    [DLPC_WARN_SHARED_SECTOR] = "shared-sector",
    [DLPC_WARN_FLASHROM_FILE] = "flashrom-file",
    [DLPC_WARN_SETTING_CHANGED] = "setting-changed",
    [DLPC_WARN_SETTINGS_UNKNOWN] = "settings-unknown",
    [DLPC_WARN_SIMILAR_NAME] = "similar-name",
    [DLPC_WARN_FLIP_INHERITED] = "flip-inherited",
    [DLPC_WARN_AUTOPLAY_REMOVED] = "autoplay-removed",
    [DLPC_WARN_INTERRUPTED_UPDATE] = "interrupted-update",
    [DLPC_WARN_METADATA_DIFFERS] = "metadata-differs",
    [DLPC_WARN_STALE_PACKETS] = "stale-packets",
    [DLPC_WARN_ADDRESSES_UNCHECKED] = "addresses-unchecked",
    [DLPC_WARN_INCOMPLETE_IMAGE] = "incomplete-image",
    [DLPC_WARN_HOST_MUST_CHOOSE] = "host-must-choose",
    [DLPC_WARN_UNKNOWN_FIELD] = "unknown-field",
    [DLPC_WARN_UNLISTED_DATA] = "unlisted-data",
    [DLPC_WARN_STALE_FILES] = "stale-files",
    [DLPC_WARN_PLANES_ONLY] = "planes-only",
    [DLPC_WARN_REPORT_TRIMMED] = "report-trimmed",
    [DLPC_WARN_FAST_SWITCHING] = "fast-switching",
    [DLPC_WARN_MIXED_SIZES] = "mixed-sizes",
};

const char *dlpc_warning_name(dlpc_warning warning)
{
    return warning < DLPC_WARNING_COUNT ? names[warning] : "";
}

dlpc_warning dlpc_warning_of(const char *message, size_t *text_bytes)
{
    const char *bracket = strrchr(message, '[');
    for (dlpc_warning at = 0; bracket && bracket > message && at < DLPC_WARNING_COUNT; at++) {
        const size_t length = strlen(names[at]);
        if (strncmp(bracket + 1, names[at], length) == 0 &&
            strcmp(bracket + 1 + length, "]") == 0) {
            *text_bytes = (size_t)(bracket - 1 - message);
            return at;
        }
    }
    *text_bytes = strlen(message);
    return DLPC_WARNING_COUNT;
}

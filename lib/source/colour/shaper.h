/* The conversion that nearly all RGB needs: curves to light, a matrix, and a curve back. ICC
 * profiles of this kind are called matrix-shaper profiles. */
#ifndef DLPC_SOURCE_COLOUR_SHAPER_H
#define DLPC_SOURCE_COLOUR_SHAPER_H

#include "source/colour/unpack.h"

#include <lcms2.h>

enum {
    DLPC_SHAPER_LEVELS = 65536
};

typedef struct dlpc_shaper {
    float to_light[3][DLPC_SHAPER_LEVELS]; /* 1 is white; HDR goes beyond it */
    float matrix[3][3];
    enum AVColorTransferCharacteristic transfer;
    float hlg_gain[DLPC_SHAPER_LEVELS]; /* by the scene's luminance */
    uint16_t from_light[DLPC_SHAPER_LEVELS];
} dlpc_shaper;

static inline bool dlpc_is_hdr(enum AVColorTransferCharacteristic transfer)
{
    return transfer == AVCOL_TRC_SMPTE2084 || transfer == AVCOL_TRC_ARIB_STD_B67;
}

/* Whether the codes of this transfer are too far from a screen's to take the gamma setting. */
bool dlpc_transfer_needs_conversion(enum AVColorTransferCharacteristic transfer);

/* Sets the curves to light: by `transfer` if that needs conversion; else by `calibration`; else
 * sRGB's. The primaries become sRGB's. */
void dlpc_shaper_set_transfer(dlpc_shaper *shaper, enum AVColorTransferCharacteristic transfer,
                              const dlpc_colorimetry *calibration);

/* Sets the curve back: the inverse of the power `gamma`, or of sRGB's curve when that is 0. */
void dlpc_shaper_set_output(dlpc_shaper *shaper, double gamma);

/* These take their part from a matrix or grey profile, and return false if it lacks that part. */
bool dlpc_shaper_read_curves(dlpc_shaper *shaper, cmsHPROFILE profile);
bool dlpc_shaper_read_primaries(dlpc_shaper *shaper, cmsHPROFILE profile);

/* The matrix that takes light of the calibration's primaries and white to sRGB's. */
dlpc_status dlpc_matrix_to_srgb(float matrix[3][3], const dlpc_colorimetry *calibration,
                                dlpc_error *error);

/* Whether it changes so little that the source is just another description of sRGB. */
bool dlpc_shaper_is_identity(const dlpc_shaper *shaper);

void dlpc_shaper_apply(const dlpc_shaper *shaper, const dlpc_pixel_row *row);

#endif

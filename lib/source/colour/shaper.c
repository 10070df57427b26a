/* lcms2 reads the profiles, but does not apply curves and matrices: at 16 bits it either
 * interpolates in a coarse grid or is slow, and it does not map HDR. */
#include "source/colour/shaper.h"

#include "base/srgb.h"

#include <math.h>
#include <string.h>

#define TOP (DLPC_SHAPER_LEVELS - 1.0)

/* ITU-R BT.2408: where graphics white lies in HDR, and the usual peak of a master. */
#define HDR_WHITE_NITS 203.0
#define HDR_PEAK_NITS 1000.0

static double srgb_to_light(double code)
{
    return code <= 0.04045 ? code / 12.92 : pow((code + 0.055) / 1.055, 2.4);
}

/* ITU-R BT.2100, table 4. */
static double pq_to_nits(double code)
{
    const double power = pow(code, 1 / 78.84375);
    return 10000 * pow(fmax(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power), 16384.0 / 2610);
}

/* ITU-R BT.2100, table 5. */
static double hlg_to_scene_light(double code)
{
    return code <= 0.5 ? code * code / 3
                       : (exp((code - 0.55991073) / 0.17883277) + 0.28466892) / 12;
}

/* Kodak's conversion of Cineon codes: of 1023, black is 95 and white is 685. A code is 0.002 of
 * density, on a negative whose gamma is 0.6. */
static double density_to_light(double code)
{
    const double decades_per_code = 0.002 / 0.6;
    const double black = pow(10, (95 - 685) * decades_per_code);
    return (pow(10, (code * 1023 - 685) * decades_per_code) - black) / (1 - black);
}

bool dlpc_transfer_needs_conversion(enum AVColorTransferCharacteristic transfer)
{
    return dlpc_is_hdr(transfer) || transfer == AVCOL_TRC_LINEAR || transfer == AVCOL_TRC_LOG ||
           transfer == AVCOL_TRC_LOG_SQRT || transfer == AVCOL_TRC_SMPTE428 ||
           transfer == AVCOL_TRC_GAMMA28;
}

/* ITU-T H.273, table 3. */
static double to_light(enum AVColorTransferCharacteristic transfer,
                       const dlpc_colorimetry *calibration, double code)
{
    switch (transfer) {
    case AVCOL_TRC_SMPTE2084:
        return pq_to_nits(code) / HDR_WHITE_NITS;
    case AVCOL_TRC_ARIB_STD_B67:
        return hlg_to_scene_light(code);
    case AVCOL_TRC_LINEAR:
        return code;
    case AVCOL_TRC_GAMMA28:
        return pow(code, 2.8);
    case AVCOL_TRC_LOG:
        return code > 0 ? pow(10, 2 * (code - 1)) : 0;
    case AVCOL_TRC_LOG_SQRT:
        return code > 0 ? pow(10, 2.5 * (code - 1)) : 0;
    case AVCOL_TRC_SMPTE428:
        return pow(code, 2.6) * 52.37 / 48;
    default:
        if (calibration->density)
            return density_to_light(code);
        return calibration->gamma > 0 ? pow(code, calibration->gamma) : srgb_to_light(code);
    }
}

void dlpc_shaper_set_transfer(dlpc_shaper *shaper, enum AVColorTransferCharacteristic transfer,
                              const dlpc_colorimetry *calibration)
{
    shaper->transfer = transfer;
    for (int i = 0; i < DLPC_SHAPER_LEVELS; i++) {
        const float light = (float)to_light(transfer, calibration, i / TOP);
        shaper->to_light[0][i] = shaper->to_light[1][i] = shaper->to_light[2][i] = light;
        if (transfer == AVCOL_TRC_ARIB_STD_B67) /* the system gamma is 1.2 at this peak */
            shaper->hlg_gain[i] = (float)(pow(i / TOP, 0.2) * HDR_PEAK_NITS / HDR_WHITE_NITS);
    }
    memset(shaper->matrix, 0, sizeof shaper->matrix);
    shaper->matrix[0][0] = shaper->matrix[1][1] = shaper->matrix[2][2] = 1;
}

void dlpc_shaper_set_output(dlpc_shaper *shaper, double gamma)
{
    for (int i = 0; i < DLPC_SHAPER_LEVELS; i++) {
        const double code = gamma > 0 ? pow(i / TOP, 1 / gamma) : dlpc_srgb_of_light(i / TOP);
        shaper->from_light[i] = (uint16_t)lround(code * TOP);
    }
}

bool dlpc_shaper_read_curves(dlpc_shaper *shaper, cmsHPROFILE profile)
{
    static const cmsTagSignature tags[3] = {cmsSigRedTRCTag, cmsSigGreenTRCTag, cmsSigBlueTRCTag};
    const bool grey = cmsGetColorSpace(profile) == cmsSigGrayData;
    for (int c = 0; c < 3; c++) {
        const cmsToneCurve *curve = cmsReadTag(profile, grey ? cmsSigGrayTRCTag : tags[c]);
        if (!curve)
            return false;
        /* Black point compensation: some profiles build a screen's glare into their curves. */
        const float black = cmsEvalToneCurveFloat(curve, 0);
        const float span = cmsEvalToneCurveFloat(curve, 1) - black;
        if (!(span > 0))
            return false;
        for (int i = 0; i < DLPC_SHAPER_LEVELS; i++)
            shaper->to_light[c][i] =
                (cmsEvalToneCurveFloat(curve, (float)(i / TOP)) - black) / span;
    }
    return true;
}

static bool read_matrix(float matrix[3][3], cmsHPROFILE profile)
{
    /* The inverse of sRGB's primaries, adapted to D50 by the Bradford method as profiles are. */
    static const double from_xyz[3][3] = {
        {3.1341864, -1.6172089, -0.4906941},
        {-0.9787485, 1.9161301, 0.0334334},
        {0.0719639, -0.2289939, 1.4057537},
    };
    const cmsCIEXYZ *primaries[3] = {cmsReadTag(profile, cmsSigRedColorantTag),
                                     cmsReadTag(profile, cmsSigGreenColorantTag),
                                     cmsReadTag(profile, cmsSigBlueColorantTag)};
    if (!primaries[0] || !primaries[1] || !primaries[2])
        return false;
    for (int row = 0; row < 3; row++) {
        const double *weight = from_xyz[row];
        double share[3];
        for (int c = 0; c < 3; c++)
            share[c] = weight[0] * primaries[c]->X + weight[1] * primaries[c]->Y +
                       weight[2] * primaries[c]->Z;
        const double white = share[0] + share[1] + share[2]; /* so that white stays exact */
        if (!(white > 0))
            return false;
        for (int c = 0; c < 3; c++)
            matrix[row][c] = (float)(share[c] / white);
    }
    return true;
}

bool dlpc_shaper_read_primaries(dlpc_shaper *shaper, cmsHPROFILE profile)
{
    return cmsGetColorSpace(profile) == cmsSigGrayData || read_matrix(shaper->matrix, profile);
}

/* lcms2 does the adaptation to another white point. */
dlpc_status dlpc_matrix_to_srgb(float matrix[3][3], const dlpc_colorimetry *calibration,
                                dlpc_error *error)
{
    const double(*xy)[2] = calibration->xy;
    const cmsCIExyYTRIPLE primaries = {
        {xy[0][0], xy[0][1], 1}, {xy[1][0], xy[1][1], 1}, {xy[2][0], xy[2][1], 1}};
    const cmsCIExyY white = {xy[3][0], xy[3][1], 1};
    cmsHPROFILE profile = cmsCreateRGBProfile(&white, &primaries, NULL);
    const bool read = profile && read_matrix(matrix, profile);
    if (profile)
        cmsCloseProfile(profile);
    return read ? DLPC_OK
                : dlpc_fail(error, DLPC_BAD_INPUT,
                            "its colour primaries cannot be converted; export it as sRGB");
}

bool dlpc_shaper_is_identity(const dlpc_shaper *shaper)
{
    const float matrix_tolerance = 0.003F; /* less than one 8-bit code in linear light */
    for (int c = 0; c < 3; c++) {
        for (int from = 0; from < 3; from++)
            if (fabsf(shaper->matrix[c][from] - (c == from ? 1.0F : 0.0F)) > matrix_tolerance)
                return false;
        for (int code = 0; code < DLPC_SHAPER_LEVELS; code += 257)
            if (abs(shaper->from_light[dlpc_to_16_bits(shaper->to_light[c][code])] - code) > 257)
                return false;
    }
    return !dlpc_is_hdr(shaper->transfer);
}

/* The factor that brings the brightest channel into range, and so keeps the hue: 1 up to the knee,
 * then an extended Reinhard curve that reaches white at the peak. */
static float tone_gain(float brightest)
{
    const float knee = 0.5F;
    if (brightest <= knee)
        return 1;
    const float peak = ((float)(HDR_PEAK_NITS / HDR_WHITE_NITS) - knee) / (1 - knee);
    const float excess = (brightest - knee) / (1 - knee);
    const float squeezed = excess < peak ? excess * (1 + excess / (peak * peak)) / (1 + excess) : 1;
    return (knee + (1 - knee) * squeezed) / brightest;
}

void dlpc_shaper_apply(const dlpc_shaper *shaper, const dlpc_pixel_row *row)
{
    const bool hdr = dlpc_is_hdr(shaper->transfer);
    const bool hlg = shaper->transfer == AVCOL_TRC_ARIB_STD_B67;
    const float(*matrix)[3] = shaper->matrix;
    for (uint32_t x = 0; x < row->width; x++) {
        const float r = shaper->to_light[0][row->colour[0][x]];
        const float g = shaper->to_light[1][row->colour[1][x]];
        const float b = shaper->to_light[2][row->colour[2][x]];
        const float red = matrix[0][0] * r + matrix[0][1] * g + matrix[0][2] * b;
        const float green = matrix[1][0] * r + matrix[1][1] * g + matrix[1][2] * b;
        const float blue = matrix[2][0] * r + matrix[2][1] * g + matrix[2][2] * b;
        float gain = 1;
        if (hlg)
            gain = shaper->hlg_gain[dlpc_to_16_bits(0.2627F * r + 0.6780F * g + 0.0593F * b)];
        if (hdr)
            gain *= tone_gain(gain * FFMAX3(red, green, blue));
        row->colour[0][x] = shaper->from_light[dlpc_to_16_bits(red * gain)];
        row->colour[1][x] = shaper->from_light[dlpc_to_16_bits(green * gain)];
        row->colour[2][x] = shaper->from_light[dlpc_to_16_bits(blue * gain)];
    }
}

#include "source/colour/colour_map.h"

#include "base/error.h"
#include "source/colour/shaper.h"

#include <libavutil/csp.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef enum map_method {
    METHOD_NONE,
    METHOD_SHAPER,
    METHOD_LCMS,
    METHOD_SUBTRACT_INK, /* CMYK without a profile */
} map_method;

/* All that a map depends on. */
typedef struct colour_description {
    dlpc_colour_model model;
    enum AVColorTransferCharacteristic transfer;
    dlpc_colorimetry calibration;
    size_t profile_bytes;
    unsigned long profile_crc;
    bool grey;
    bool alpha;
} colour_description;

struct dlpc_colour_map {
    const dlpc_input_request *request;
    bool prepared;
    colour_description source;
    map_method method;
    dlpc_shaper *shaper;
    cmsHTRANSFORM transform;
    bool warned_of_hdr;
    bool warned_of_profile;
    bool warned_of_tags;
};

dlpc_status dlpc_colour_map_create(dlpc_colour_map **map, const dlpc_input_request *request,
                                   dlpc_error *error)
{
    *map = calloc(1, sizeof **map);
    if (!*map)
        return dlpc_out_of_memory(error);
    (*map)->request = request;
    return DLPC_OK;
}

static void reset(dlpc_colour_map *map)
{
    if (map->transform)
        cmsDeleteTransform(map->transform);
    free(map->shaper);
    map->transform = NULL;
    map->shaper = NULL;
    map->method = METHOD_NONE;
    map->prepared = false;
}

void dlpc_colour_map_destroy(dlpc_colour_map **map)
{
    if (*map)
        reset(*map);
    free(*map);
    *map = NULL;
}

/* NULL for an unspecified or unknown code, and for CIE XYZ, whose primaries are no colours. */
static const AVColorPrimariesDesc *find_primaries(enum AVColorPrimaries tag)
{
    const bool listed = (unsigned)tag < AVCOL_PRI_NB && tag != AVCOL_PRI_SMPTE428;
    return listed ? av_csp_primaries_desc_from_id(tag) : NULL;
}

/* Players show the primaries of standard-definition video as sRGB's. */
static void describe_primaries(enum AVColorPrimaries tag, bool hdr, double xy[4][2])
{
    if (tag == AVCOL_PRI_UNSPECIFIED && hdr)
        tag = AVCOL_PRI_BT2020;
    const AVColorPrimariesDesc *known = find_primaries(tag);
    if (!known || tag == AVCOL_PRI_BT709 || tag == AVCOL_PRI_BT470BG || tag == AVCOL_PRI_BT470M ||
        tag == AVCOL_PRI_SMPTE170M || tag == AVCOL_PRI_SMPTE240M)
        return;
    const AVCIExy points[4] = {known->prim.r, known->prim.g, known->prim.b, known->wp};
    for (int i = 0; i < 4; i++) {
        xy[i][0] = av_q2d(points[i].x);
        xy[i][1] = av_q2d(points[i].y);
    }
}

static colour_description describe(const dlpc_decoded *picture, const dlpc_pixel_layout *layout,
                                   const AVFrameSideData *icc)
{
    colour_description source = {
        .model = picture->model,
        .transfer = picture->pixels->color_trc,
        .calibration = picture->calibration,
        .profile_bytes = icc ? icc->size : 0,
        .profile_crc = icc ? crc32_z(0, icc->data, icc->size) : 0,
        .grey = layout->grey,
        .alpha = layout->alpha,
    };
    if (layout->format->flags & AV_PIX_FMT_FLAG_FLOAT)
        source.transfer = AVCOL_TRC_LINEAR;
    describe_primaries(picture->pixels->color_primaries, dlpc_is_hdr(source.transfer),
                       source.calibration.xy);
    return source;
}

static bool are_alike(const colour_description *a, const colour_description *b)
{
    for (int i = 0; i < 4; i++)
        for (int axis = 0; axis < 2; axis++)
            if (a->calibration.xy[i][axis] != b->calibration.xy[i][axis])
                return false;
    return a->model == b->model && a->transfer == b->transfer &&
           a->calibration.gamma == b->calibration.gamma &&
           a->calibration.density == b->calibration.density &&
           a->profile_bytes == b->profile_bytes && a->profile_crc == b->profile_crc &&
           a->grey == b->grey && a->alpha == b->alpha;
}

static dlpc_status start_shaper(dlpc_colour_map *map, dlpc_error *error)
{
    if (!map->shaper)
        map->shaper = malloc(sizeof *map->shaper);
    if (!map->shaper)
        return dlpc_out_of_memory(error);
    const colour_description *source = &map->source;
    dlpc_shaper_set_transfer(map->shaper, source->transfer, &source->calibration);
    /* Linear light must come back unchanged, also when alpha needs it as codes in between. */
    const double linear_gamma = source->alpha ? map->request->settings->picture.gamma : 1;
    dlpc_shaper_set_output(map->shaper, source->transfer == AVCOL_TRC_LINEAR ? linear_gamma : 0);
    return DLPC_OK;
}

static void finish_shaper(dlpc_colour_map *map)
{
    map->method = dlpc_shaper_is_identity(map->shaper) ? METHOD_NONE : METHOD_SHAPER;
}

static bool use_lcms(dlpc_colour_map *map, cmsHPROFILE profile, cmsUInt32Number format)
{
    cmsHPROFILE srgb = cmsCreate_sRGBProfile();
    if (!srgb)
        return false;
    /* The grid that lcms2 would otherwise build from Lab has no node on the grey axis. */
    const cmsUInt32Number exact = map->source.model == DLPC_MODEL_LAB ? cmsFLAGS_NOOPTIMIZE : 0;
    map->transform =
        cmsCreateTransform(profile, format | PLANAR_SH(1), srgb, TYPE_RGB_16_PLANAR,
                           INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_BLACKPOINTCOMPENSATION | exact);
    cmsCloseProfile(srgb);
    map->method = map->transform ? METHOD_LCMS : METHOD_NONE;
    return map->transform;
}

static dlpc_status use_profile(dlpc_colour_map *map, cmsHPROFILE profile, bool *used,
                               dlpc_error *error)
{
    const cmsColorSpaceSignature space = cmsGetColorSpace(profile);
    if (map->source.model == DLPC_MODEL_CMYK) {
        *used = space == cmsSigCmykData && use_lcms(map, profile, TYPE_CMYK_16);
        return DLPC_OK;
    }
    const bool grey = space == cmsSigGrayData;
    if (grey ? !map->source.grey : space != cmsSigRgbData)
        return DLPC_OK;
    const bool linear = map->source.transfer == AVCOL_TRC_LINEAR;
    const bool tables = cmsIsCLUT(profile, INTENT_PERCEPTUAL, LCMS_USED_AS_INPUT) ||
                        cmsGetPCS(profile) == cmsSigLabData;
    if (tables && !linear) {
        *used = use_lcms(map, profile, grey ? TYPE_GRAY_16 : TYPE_RGB_16);
        return DLPC_OK;
    }
    DLPC_TRY(start_shaper(map, error));
    *used = dlpc_shaper_read_primaries(map->shaper, profile) &&
            (linear || dlpc_shaper_read_curves(map->shaper, profile));
    if (*used)
        finish_shaper(map);
    return DLPC_OK;
}

static dlpc_status try_profile(dlpc_colour_map *map, const AVFrameSideData *icc, bool *used,
                               dlpc_error *error)
{
    cmsHPROFILE profile = cmsOpenProfileFromMem(icc->data, (cmsUInt32Number)icc->size);
    if (profile) {
        const dlpc_status status = use_profile(map, profile, used, error);
        cmsCloseProfile(profile);
        DLPC_TRY(status);
    }
    if (!*used && !map->warned_of_profile)
        dlpc_warn_of_profile(map->request);
    map->warned_of_profile |= !*used;
    return DLPC_OK;
}

static dlpc_status use_tags(dlpc_colour_map *map, dlpc_error *error)
{
    const colour_description *source = &map->source;
    const bool hdr = dlpc_is_hdr(source->transfer);
    const bool primaries = source->calibration.xy[3][1] > 0 && !source->grey;
    if (!primaries && !dlpc_transfer_needs_conversion(source->transfer) &&
        source->calibration.gamma == 0 && !source->calibration.density)
        return DLPC_OK;
    DLPC_TRY(start_shaper(map, error));
    if (primaries)
        DLPC_TRY(dlpc_matrix_to_srgb(map->shaper->matrix, &source->calibration, error));
    finish_shaper(map);
    if (hdr && !map->warned_of_hdr)
        dlpc_warn(map->request->observer, DLPC_WARN_HDR_OR_LOG,
                  "%s: HDR (%s) was tone-mapped; export it as SDR to choose the look yourself",
                  map->request->path, source->transfer == AVCOL_TRC_SMPTE2084 ? "PQ" : "HLG");
    map->warned_of_hdr |= hdr;
    return DLPC_OK;
}

static dlpc_status use_lab(dlpc_colour_map *map, dlpc_error *error)
{
    cmsHPROFILE lab = cmsCreateLab4Profile(NULL);
    if (!lab)
        return dlpc_out_of_memory(error);
    const bool used = use_lcms(map, lab, TYPE_Lab_16);
    cmsCloseProfile(lab);
    return used ? DLPC_OK : dlpc_out_of_memory(error);
}

static void warn_of_tag(dlpc_colour_map *map, const char *tag, unsigned code, const char *instead)
{
    dlpc_warn(map->request->observer, DLPC_WARN_COLOR_IGNORED,
              "%s: its tag for the colour %s (code %u) is not supported, so %s; check the colours, "
              "or export it as sRGB or BT.709",
              map->request->path, tag, code, instead);
    map->warned_of_tags = true;
}

/* The codes are those of ITU-T H.273. A writer that says nothing may leave 0. */
static void check_tags(dlpc_colour_map *map, const AVFrame *pixels, const dlpc_pixel_layout *layout)
{
    const enum AVColorPrimaries primaries = pixels->color_primaries;
    const unsigned transfer = pixels->color_trc;
    const enum AVColorSpace matrix = pixels->colorspace;
    if (primaries && primaries != AVCOL_PRI_UNSPECIFIED && !find_primaries(primaries) &&
        !layout->grey)
        warn_of_tag(map, "primaries", primaries, "sRGB's are used");
    if (transfer == AVCOL_TRC_RESERVED || transfer > AVCOL_TRC_ARIB_STD_B67)
        warn_of_tag(map, "transfer", transfer, "sRGB's curve is used");
    if (!layout->ycbcr || layout->grey || map->request->settings->source.matrix != DLPC_MATRIX_AUTO)
        return;
    if (matrix == AVCOL_SPC_RESERVED)
        warn_of_tag(map, "matrix", matrix, "the picture's size decides");
    if (matrix == AVCOL_SPC_BT2020_CL)
        warn_of_tag(map, "matrix", matrix, "BT.2020's ordinary one is used");
}

dlpc_status dlpc_colour_map_prepare(dlpc_colour_map *map, const dlpc_decoded *picture,
                                    const dlpc_pixel_layout *layout, dlpc_error *error)
{
    const AVFrameSideData *icc = av_frame_get_side_data(picture->pixels, AV_FRAME_DATA_ICC_PROFILE);
    const colour_description source = describe(picture, layout, icc);
    if (!icc && !map->warned_of_tags)
        check_tags(map, picture->pixels, layout);
    if (map->prepared && are_alike(&source, &map->source))
        return DLPC_OK;
    reset(map);
    map->source = source;
    bool profiled = false;
    if (icc && source.model != DLPC_MODEL_LAB && !dlpc_is_hdr(source.transfer))
        DLPC_TRY(try_profile(map, icc, &profiled, error));
    if (source.model == DLPC_MODEL_LAB)
        DLPC_TRY(use_lab(map, error));
    else if (!profiled && source.model == DLPC_MODEL_CMYK)
        map->method = METHOD_SUBTRACT_INK;
    else if (!profiled)
        DLPC_TRY(use_tags(map, error));
    map->prepared = true;
    return DLPC_OK;
}

bool dlpc_colour_map_is_identity(const dlpc_colour_map *map)
{
    return map->method == METHOD_NONE;
}

bool dlpc_colour_map_gives_light(const dlpc_colour_map *map)
{
    return map->source.transfer == AVCOL_TRC_LINEAR && !map->source.alpha;
}

static void subtract_ink(const dlpc_pixel_row *row)
{
    for (uint32_t c = 0; c < 3; c++)
        for (uint32_t x = 0; x < row->width; x++) {
            const uint32_t paper = (65535U - row->colour[c][x]) * (65535U - row->colour[3][x]);
            row->colour[c][x] = (uint16_t)((paper + 32767) / 65535);
        }
}

void dlpc_colour_map_apply(const dlpc_colour_map *map, const dlpc_pixel_row *row)
{
    const cmsUInt32Number plane_bytes = row->width * (cmsUInt32Number)sizeof *row->colour[0];
    if (map->method == METHOD_SHAPER)
        dlpc_shaper_apply(map->shaper, row);
    else if (map->method == METHOD_SUBTRACT_INK)
        subtract_ink(row);
    else if (map->method == METHOD_LCMS)
        cmsDoTransformLineStride(map->transform, row->colour[0], row->colour[0], row->width, 1, 0,
                                 0, plane_bytes, plane_bytes);
}

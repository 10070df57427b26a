/* A picture as its file holds it, with all that is needed to show it. Every reader gives these. */
#ifndef DLPC_SOURCE_DECODED_H
#define DLPC_SOURCE_DECODED_H

#include "base/frame.h"
#include "dlpc/error.h"

#include <libavutil/frame.h>

/* What the channels mean. Those that FFmpeg has no pixel format for are stored as RGB(A). */
typedef enum dlpc_colour_model {
    DLPC_MODEL_OF_FORMAT,
    DLPC_MODEL_YCBCR,
    DLPC_MODEL_CMYK, /* 0 is no ink */
    DLPC_MODEL_LAB,  /* a and b offset by half their range, as in ICC profiles */
} dlpc_colour_model;

/* Colour described by numbers, as in PNG. An ICC profile overrides it. A member that the file
 * does not give is 0. */
typedef struct dlpc_colorimetry {
    double gamma;    /* light = code ^ gamma */
    double xy[4][2]; /* red, green, blue, white */
    bool density;    /* the codes are printing density, as Cineon defines it */
} dlpc_colorimetry;

typedef enum dlpc_field {
    DLPC_FIELD_BOTH, /* progressive */
    DLPC_FIELD_TOP,
    DLPC_FIELD_BOTTOM,
} dlpc_field;

/* The columns and rows that are stored but not shown. */
typedef struct dlpc_margins {
    uint32_t left;
    uint32_t top;
    uint32_t right;
    uint32_t bottom;
} dlpc_margins;

/* Start from {0}. It owns every AVFrame that it points to. */
typedef struct dlpc_decoded {
    AVFrame *pixels;      /* with its colour tags, pixel aspect and ICC profile */
    AVFrame *alpha_plane; /* alpha as a grey picture, when `pixels` has no channel for it */
    dlpc_colour_model model;
    bool premultiplied;
    bool alpha_kind_known; /* the format fixes `premultiplied`, so --alpha is ignored */
    bool alpha_unused;     /* the pixel format has an alpha channel, but it is not transparency */
    bool limited_rgb;      /* black is 16 and white is 235, on the scale of 8 bits */
    float lost_black;      /* as in dlpc_frame; set by whatever composites the alpha */
    dlpc_margins margins;
    dlpc_colorimetry calibration;
    dlpc_orientation orientation;
    dlpc_field field;       /* the rows to show */
    AVFrame *neighbours[2]; /* of an interlaced picture: those before and after, where they exist */
    double end_s;           /* it is on screen from the end of the picture before until this time */
    bool still;             /* the file's only picture, which has no end */
} dlpc_decoded;

/* Refuses a size beyond the limits of dlpc/types.h. */
dlpc_status dlpc_check_picture_size(int64_t width, int64_t height, dlpc_error *error);

/* Checks the size, and allocates a frame whose pixels are not yet set. */
dlpc_status dlpc_pixels_create(AVFrame **pixels, enum AVPixelFormat format, int64_t width,
                               int64_t height, dlpc_error *error);

static inline uint8_t *dlpc_pixels_row(const AVFrame *pixels, int plane, uint32_t y)
{
    return pixels->data[plane] + (ptrdiff_t)y * pixels->linesize[plane];
}

dlpc_status dlpc_pixels_set_profile(AVFrame *pixels, const uint8_t *icc, size_t bytes,
                                    dlpc_error *error);

/* Sets the power curve, unless it is so near 2.2 that the gamma setting should apply. */
void dlpc_colorimetry_set_gamma(dlpc_colorimetry *calibration, double gamma);

/* Sets the pixel aspect from a resolution in pixels per any unit, if that is believable. */
void dlpc_pixels_set_resolution(AVFrame *pixels, double across, double down);

/* From the value of TIFF's and EXIF's Orientation tag. */
dlpc_orientation dlpc_orientation_of_tag(uint32_t tag);

/* From an EXIF block, with or without its "Exif" prefix. Upright if the block does not say. */
dlpc_orientation dlpc_orientation_of_exif(const uint8_t *exif, size_t bytes);

void dlpc_decoded_free(dlpc_decoded *picture);

#endif

/* Finds the finished picture among the parts and layers of an OpenEXR file, and decodes it. */
#ifndef DLPC_SOURCE_STILL_EXR_LAYER_H
#define DLPC_SOURCE_STILL_EXR_LAYER_H

#include "source/input.h"

typedef struct dlpc_exr_layer {
    AVFrame *data; /* the data window, as planes of floats: red or luminance, green, blue, alpha */
    bool grey;     /* only the first plane holds colour */
    int64_t width; /* of the display window */
    int64_t height;
    int64_t left; /* where the data window starts in the display window */
    int64_t top;
    float pixel_aspect;
    dlpc_colorimetry calibration;
} dlpc_exr_layer;

/* Start from {0}, and free `data` after success or failure. */
dlpc_status dlpc_exr_read_layer(dlpc_exr_layer *layer, const dlpc_input_request *request,
                                dlpc_error *error);

static inline float *dlpc_exr_row(const dlpc_exr_layer *layer, int channel, uint32_t y)
{
    return (float *)dlpc_pixels_row(layer->data, channel, y);
}

#endif

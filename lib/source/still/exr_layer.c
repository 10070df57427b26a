/* OpenEXR has two interfaces for C. The core one reads any layer, but knows nothing of
 * luminance and chroma, and in version 3.1 lacks DWA compression and misreads floats in B44.
 * The RGBA one reads all of these, but only from the unnamed layer of the first part. */
#include "source/still/exr_layer.h"

#ifdef DLPC_HAVE_OPENEXR

#include "base/error.h"

#include <ImfCRgbaFile.h>
#include <OpenEXRConfig.h>
#include <libavutil/avstring.h>
#include <openexr.h>
#include <stdlib.h>
#include <string.h>

/* How likely a layer is to be the finished picture. */
typedef enum layer_rank {
    RANK_NONE,
    RANK_OTHER,
    RANK_RENDER,    /* such as Blender's ViewLayer.Combined */
    RANK_COMPOSITE, /* what Blender's compositor made of the renders */
    RANK_UNNAMED,
} layer_rank;

typedef struct exr_file {
    exr_context_t context;
    int part;
    const char *layer; /* the start of its channels' names, up to and with the last dot */
    size_t layer_bytes;
    layer_rank rank;
    uint32_t rivals;         /* other layers of the same rank */
    exr_attr_box2i_t window; /* of the data */
    /* A row for the channels that are not wanted. Version 3.1 may crash if told to skip one. */
    float *spare_row;
} exr_file;

/* Of a compression that it does not know, the library only complains, and then assumes ZIP. */
static void on_message(exr_const_context_t context, exr_result_t code, const char *message)
{
    void *unknown_compression = NULL;
    if (code == EXR_ERR_INVALID_ATTR && av_stristr(message, "'compression'") &&
        exr_get_user_data(context, &unknown_compression) == EXR_ERR_SUCCESS && unknown_compression)
        *(bool *)unknown_compression = true;
}

static dlpc_status check(exr_result_t result, dlpc_error *error)
{
    if (result == EXR_ERR_SUCCESS)
        return DLPC_OK;
    /* An unknown version, flag or type of part is called a bad header. */
    if (result == EXR_ERR_FILE_BAD_HEADER || result == EXR_ERR_INVALID_ATTR ||
        result == EXR_ERR_FEATURE_NOT_IMPLEMENTED)
        return dlpc_fail_undecodable(error, 0, "OpenEXR", exr_get_default_error_message(result));
    return result == EXR_ERR_OUT_OF_MEMORY
               ? dlpc_out_of_memory(error)
               : dlpc_fail_damaged(error, 0, exr_get_default_error_message(result));
}

static size_t layer_bytes_of(const char *channel)
{
    const char *dot = strrchr(channel, '.');
    return dot ? (size_t)(dot + 1 - channel) : 0;
}

/* The plane of the layer that a channel fills, or -1. In a named layer Y is part of a vector. */
static int plane_of(const char *channel)
{
    static const char *const names[4] = {"R,red", "G,green", "B,blue", "A,alpha"};
    for (int plane = 0; plane < 4; plane++)
        if (dlpc_is_one_of(channel + layer_bytes_of(channel), names[plane]))
            return plane;
    return strcmp(channel, "Y") ? -1 : 0;
}

static bool is_in_layer(const exr_file *file, const char *channel)
{
    return layer_bytes_of(channel) == file->layer_bytes &&
           !strncmp(channel, file->layer, file->layer_bytes);
}

static layer_rank rank_of(const char *channel, int part, const char *part_name)
{
    if (plane_of(channel) < 0 || plane_of(channel) == 3)
        return RANK_NONE;
    const char *name = layer_bytes_of(channel) ? channel : part_name;
    if (av_stristart(name, "Composite.Combined", NULL))
        return RANK_COMPOSITE;
    if (av_stristr(name, "Combined") || av_stristr(name, "beauty") ||
        av_stristart(name, "rgb", NULL) || av_stristart(name, "FinalImage.", NULL))
        return RANK_RENDER;
    return !layer_bytes_of(channel) && part == 0 ? RANK_UNNAMED : RANK_OTHER;
}

static dlpc_status consider_part(exr_file *file, int part, dlpc_error *error)
{
    exr_storage_t storage = EXR_STORAGE_SCANLINE;
    const exr_attr_chlist_t *channels = NULL;
    const char *part_name = NULL;
    DLPC_TRY(check(exr_get_storage(file->context, part, &storage), error));
    DLPC_TRY(check(exr_get_channels(file->context, part, &channels), error));
    if (exr_get_name(file->context, part, &part_name) != EXR_ERR_SUCCESS || !part_name)
        part_name = "";
    const bool flat = storage == EXR_STORAGE_SCANLINE || storage == EXR_STORAGE_TILED;
    for (int i = 0; flat && i < channels->num_channels; i++) {
        const char *name = channels->entries[i].name.str;
        const layer_rank rank = rank_of(name, part, part_name);
        if (rank > file->rank)
            *file = (exr_file){.context = file->context,
                               .part = part,
                               .layer = name,
                               .layer_bytes = layer_bytes_of(name),
                               .rank = rank};
        else if (rank && rank == file->rank && (part != file->part || !is_in_layer(file, name)))
            file->rivals++;
    }
    return DLPC_OK;
}

static dlpc_status choose_layer(exr_file *file, const dlpc_input_request *request,
                                dlpc_error *error)
{
    int parts = 0;
    DLPC_TRY(check(exr_get_count(file->context, &parts), error));
    for (int part = 0; part < parts; part++)
        DLPC_TRY(consider_part(file, part, error));
    if (file->rank == RANK_NONE)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this OpenEXR file has no colour layer, only deep data or passes such as "
                         "depth; export a flat RGBA picture");
    if (file->rivals)
        dlpc_warn(request->observer, DLPC_WARN_LAYERS_IGNORED,
                  "%s: of its several layers, the one with channel %s in part %d is used; export "
                  "the finished picture alone",
                  request->path, file->layer, file->part);
    return DLPC_OK;
}

static dlpc_status describe(exr_file *file, dlpc_exr_layer *layer, dlpc_error *error)
{
    exr_attr_box2i_t display;
    const exr_attr_box2i_t *data = &file->window;
    DLPC_TRY(check(exr_get_display_window(file->context, file->part, &display), error));
    DLPC_TRY(check(exr_get_data_window(file->context, file->part, &file->window), error));
    DLPC_TRY(
        check(exr_get_pixel_aspect_ratio(file->context, file->part, &layer->pixel_aspect), error));
    layer->width = (int64_t)display.max.x - display.min.x + 1;
    layer->height = (int64_t)display.max.y - display.min.y + 1;
    layer->left = (int64_t)data->min.x - display.min.x;
    layer->top = (int64_t)data->min.y - display.min.y;
    exr_attr_chromaticities_t c;
    if (exr_attr_get_chromaticities(file->context, file->part, "chromaticities", &c) ==
        EXR_ERR_SUCCESS)
        layer->calibration = (dlpc_colorimetry){.xy = {{c.red_x, c.red_y},
                                                       {c.green_x, c.green_y},
                                                       {c.blue_x, c.blue_y},
                                                       {c.white_x, c.white_y}}};
    DLPC_TRY(dlpc_check_picture_size(layer->width, layer->height, error));
    DLPC_TRY(dlpc_pixels_create(&layer->data, AV_PIX_FMT_GBRAPF32,
                                (int64_t)data->max.x - data->min.x + 1,
                                (int64_t)data->max.y - data->min.y + 1, error));
    for (int plane = 0; plane < 4; plane++) /* for channels that the layer lacks */
        for (int y = 0; y < layer->data->height; y++)
            for (int x = 0; x < layer->data->width; x++)
                dlpc_exr_row(layer, plane, (uint32_t)y)[x] = plane == 3 ? 1 : 0;
    return DLPC_OK;
}

static bool read_rgba_rows(ImfInputFile *in, const exr_file *file, const dlpc_exr_layer *layer,
                           ImfRgba *row)
{
    /* The library addresses pixels by their coordinates. A row stride of 0 reuses our one row. */
    if (!ImfInputSetFrameBuffer(in, row - file->window.min.x, 1, 0))
        return false;
    for (int y = 0; y < layer->data->height; y++) {
        if (!ImfInputReadPixels(in, file->window.min.y + y, file->window.min.y + y))
            return false;
        for (int x = 0; x < layer->data->width; x++) {
            const ImfHalf values[4] = {row[x].r, row[x].g, row[x].b, row[x].a};
            for (int plane = 0; plane < 4; plane++)
                dlpc_exr_row(layer, plane, (uint32_t)y)[x] = ImfHalfToFloat(values[plane]);
        }
    }
    return true;
}

static dlpc_status read_as_rgba(const exr_file *file, const char *path, const dlpc_exr_layer *layer,
                                dlpc_error *error)
{
    ImfRgba *row = calloc((size_t)layer->data->width, sizeof *row);
    if (!row)
        return dlpc_out_of_memory(error);
    ImfInputFile *in = ImfOpenInputFile(path);
    const bool whole = in && read_rgba_rows(in, file, layer, row);
    if (in)
        ImfCloseInputFile(in);
    free(row);
    return whole ? DLPC_OK : dlpc_fail_damaged(error, 0, "it does not decode");
}

/* Decodes a chunk whose corner is at (x, y) of the data window. */
static exr_result_t read_chunk(const exr_file *file, const exr_chunk_info_t *chunk, int x, int y,
                               const dlpc_exr_layer *layer)
{
    if (chunk->width > layer->data->width - x || chunk->height > layer->data->height - y)
        return EXR_ERR_CORRUPT_CHUNK;
#pragma GCC diagnostic push /* the library's initialiser names only the first members */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
    exr_decode_pipeline_t pipeline = EXR_DECODE_PIPELINE_INITIALIZER;
#pragma GCC diagnostic pop
    exr_result_t result = exr_decoding_initialize(file->context, file->part, chunk, &pipeline);
    for (int i = 0; result == EXR_ERR_SUCCESS && i < pipeline.channel_count; i++) {
        exr_coding_channel_info_t *channel = &pipeline.channels[i];
        const char *name = channel->channel_name;
        const bool wanted = is_in_layer(file, name) && (layer->grey || strcmp(name, "Y") != 0);
        const int plane = wanted ? plane_of(name) : -1;
        channel->decode_to_ptr =
            (uint8_t *)(plane < 0 ? file->spare_row : dlpc_exr_row(layer, plane, (uint32_t)y) + x);
        channel->user_data_type = EXR_PIXEL_FLOAT;
        channel->user_bytes_per_element = sizeof(float);
        channel->user_pixel_stride = sizeof(float);
        channel->user_line_stride = plane < 0 ? 0 : layer->data->linesize[0];
    }
    if (result == EXR_ERR_SUCCESS)
        result = exr_decoding_choose_default_routines(file->context, file->part, &pipeline);
    if (result == EXR_ERR_SUCCESS)
        result = exr_decoding_run(file->context, file->part, &pipeline);
    exr_decoding_destroy(file->context, &pipeline);
    return result;
}

static exr_result_t read_chunks(const exr_file *file, const dlpc_exr_layer *layer)
{
    exr_storage_t storage = EXR_STORAGE_SCANLINE;
    exr_get_storage(file->context, file->part, &storage);
    const bool tiled = storage == EXR_STORAGE_TILED;
    int32_t width = layer->data->width;
    int32_t height = 0;
    exr_result_t result = tiled
                              ? exr_get_tile_sizes(file->context, file->part, 0, 0, &width, &height)
                              : exr_get_scanlines_per_chunk(file->context, file->part, &height);
    if (width < 1 || height < 1)
        return EXR_ERR_INVALID_ATTR;
    for (int y = 0; result == EXR_ERR_SUCCESS && y < layer->data->height; y += height)
        for (int x = 0; result == EXR_ERR_SUCCESS && x < layer->data->width; x += width) {
            exr_chunk_info_t chunk;
            result = tiled ? exr_read_tile_chunk_info(file->context, file->part, x / width,
                                                      y / height, 0, 0, &chunk)
                           : exr_read_scanline_chunk_info(file->context, file->part,
                                                          file->window.min.y + y, &chunk);
            if (result == EXR_ERR_SUCCESS)
                result = read_chunk(file, &chunk, x, y, layer);
        }
    return result;
}

static dlpc_status read_pixels(exr_file *file, const char *path, dlpc_exr_layer *layer,
                               dlpc_error *error)
{
    const exr_attr_chlist_t *channels = NULL;
    exr_compression_t compression = EXR_COMPRESSION_NONE;
    DLPC_TRY(check(exr_get_channels(file->context, file->part, &channels), error));
    DLPC_TRY(check(exr_get_compression(file->context, file->part, &compression), error));
    bool subsampled = false;
    bool halves = true;
    for (int i = 0; i < channels->num_channels; i++) {
        const exr_attr_chlist_entry_t *channel = &channels->entries[i];
        subsampled |= is_in_layer(file, channel->name.str) &&
                      (channel->x_sampling != 1 || channel->y_sampling != 1);
        halves &= channel->pixel_type == EXR_PIXEL_HALF;
    }
    const bool early = OPENEXR_VERSION_MAJOR == 3 && OPENEXR_VERSION_MINOR < 2;
    const bool dwa = compression == EXR_COMPRESSION_DWAA || compression == EXR_COMPRESSION_DWAB;
    const bool b44 = compression == EXR_COMPRESSION_B44 || compression == EXR_COMPRESSION_B44A;
    const bool misread = subsampled || (early && b44 && !halves);
    if ((dwa || misread) && file->part == 0 && dlpc_is_one_of(file->layer, "R,G,B,Y"))
        return read_as_rgba(file, path, layer, error);
    layer->grey = !strcmp(file->layer, "Y");
    file->spare_row = calloc((size_t)layer->data->width, sizeof *file->spare_row);
    if (!file->spare_row)
        return dlpc_out_of_memory(error);
    const exr_result_t result =
        misread ? EXR_ERR_FEATURE_NOT_IMPLEMENTED : read_chunks(file, layer);
    if (result == EXR_ERR_FEATURE_NOT_IMPLEMENTED)
        return dlpc_fail(
            error, DLPC_BAD_INPUT,
            "this OpenEXR library cannot read %s in a named layer; export it with ZIP compression",
            subsampled ? "subsampled channels"
            : dwa      ? "DWA compression"
            : b44      ? "B44 compression"
                       : "its compression");
    return check(result, error);
}

dlpc_status dlpc_exr_read_layer(dlpc_exr_layer *layer, const dlpc_input_request *request,
                                dlpc_error *error)
{
    exr_context_initializer_t options = EXR_DEFAULT_CONTEXT_INITIALIZER;
    bool unknown_compression = false;
    options.error_handler_fn = on_message;
    options.user_data = &unknown_compression;
    exr_file file = {.layer = ""};
    dlpc_status status = check(exr_start_read(&file.context, request->path, &options), error);
    if (unknown_compression)
        status = dlpc_fail(error, DLPC_BAD_INPUT,
                           "this OpenEXR library does not know its compression; export it with ZIP "
                           "compression, or as PNG");
    if (status == DLPC_OK)
        status = choose_layer(&file, request, error);
    if (status == DLPC_OK)
        status = describe(&file, layer, error);
    if (status == DLPC_OK)
        status = read_pixels(&file, request->path, layer, error);
    exr_finish(&file.context);
    free(file.spare_row);
    return status;
}

#endif

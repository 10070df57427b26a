/* Reads JPEG through libjpeg, which unlike FFmpeg reports a truncated file and gives CMYK as inks.
 * JPEG pictures that follow one another directly are a Motion JPEG clip. */
#include "base/buffer.h"
#include "base/error.h"
#include "source/input.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

enum {
    EXIF_MARKER = JPEG_APP0 + 1,
    ICC_MARKER = JPEG_APP0 + 2,
    FIRST_EXTENSION_MARKER = 0xF0,
};

typedef struct jpeg_input {
    dlpc_input input;
    dlpc_buffer file;
    size_t offset; /* of the next picture; the file's size after the last */
    uint32_t index;
    bool warned_of_profile;
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    jmp_buf escape;
} jpeg_input;

static void on_error(j_common_ptr jpeg)
{
    jpeg_input *self = jpeg->client_data;
    longjmp(self->escape, 1);
}

/* After these warnings libjpeg would go on, with grey in place of what is lost. */
static void on_message(j_common_ptr jpeg, int level)
{
    const int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_MUST_RESYNC || code == JWRN_HUFF_BAD_CODE ||
                      code == JWRN_ARITH_BAD_CODE || code == JWRN_BOGUS_PROGRESSION))
        on_error(jpeg);
}

static const struct jpeg_marker_struct *find_marker(const jpeg_input *self, int code,
                                                    const char *name)
{
    const size_t bytes = strlen(name) + 1;
    for (jpeg_saved_marker_ptr marker = self->jpeg.marker_list; marker; marker = marker->next)
        if (marker->marker == code && marker->data_length >= bytes &&
            !memcmp(marker->data, name, bytes))
            return marker;
    return NULL;
}

static enum AVPixelFormat choose_output(jpeg_input *self, dlpc_decoded *picture)
{
    struct jpeg_decompress_struct *jpeg = &self->jpeg;
    const dlpc_source_settings *settings = &self->input.request->settings->source;
    const bool overridden =
        settings->matrix != DLPC_MATRIX_AUTO || settings->range != DLPC_RANGE_AUTO;
    if (jpeg->jpeg_color_space == JCS_YCbCr && overridden) {
        jpeg->out_color_space = JCS_YCbCr;
        picture->model = DLPC_MODEL_YCBCR;
    } else if (jpeg->out_color_space == JCS_CMYK) {
        picture->model = DLPC_MODEL_CMYK;
    }
    if (jpeg->num_components == 1)
        return AV_PIX_FMT_GRAY8;
    return jpeg->num_components == 4 ? AV_PIX_FMT_RGBA : AV_PIX_FMT_RGB24;
}

static dlpc_status describe(jpeg_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    picture->pixels->color_range = AVCOL_RANGE_JPEG;
    picture->pixels->colorspace = AVCOL_SPC_BT470BG;
    dlpc_pixels_set_resolution(picture->pixels, self->jpeg.X_density, self->jpeg.Y_density);
    const struct jpeg_marker_struct *exif = find_marker(self, EXIF_MARKER, "Exif");
    if (exif)
        picture->orientation = dlpc_orientation_of_exif(exif->data, exif->data_length);
    JOCTET *icc = NULL;
    unsigned icc_bytes = 0;
    /* It fails if a part of the profile is missing, repeated or empty. */
    if (!jpeg_read_icc_profile(&self->jpeg, &icc, &icc_bytes) && !self->warned_of_profile &&
        find_marker(self, ICC_MARKER, "ICC_PROFILE")) {
        dlpc_warn_of_profile(self->input.request);
        self->warned_of_profile = true;
    }
    const dlpc_status status = dlpc_pixels_set_profile(picture->pixels, icc, icc_bytes, error);
    free(icc);
    return status;
}

static void read_rows(struct jpeg_decompress_struct *jpeg, const dlpc_decoded *picture)
{
    const bool inverted = picture->model == DLPC_MODEL_CMYK && jpeg->saw_Adobe_marker;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = dlpc_pixels_row(picture->pixels, 0, jpeg->output_scanline);
        jpeg_read_scanlines(jpeg, &row, 1);
        for (size_t i = 0; inverted && i < 4 * jpeg->output_width; i++)
            row[i] = (JSAMPLE)~row[i];
    }
    jpeg_finish_decompress(jpeg);
}

static dlpc_status read_picture(jpeg_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    struct jpeg_decompress_struct *jpeg = &self->jpeg;
    if (!self->index)
        jpeg_create_decompress(jpeg);
    jpeg_mem_src(jpeg, self->file.data + self->offset, self->file.bytes - self->offset);
    jpeg_save_markers(jpeg, EXIF_MARKER, UINT16_MAX);
    jpeg_save_markers(jpeg, ICC_MARKER, UINT16_MAX);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space == JCS_UNKNOWN) /* libjpeg would not convert the channels */
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "a JPEG of %d channels is not supported; export it as RGB, or as PNG",
                         jpeg->num_components);
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, choose_output(self, picture), jpeg->image_width,
                                jpeg->image_height, error));
    DLPC_TRY(describe(self, picture, error));
    /* Cameras append previews and gain maps to a photograph. */
    const bool photograph =
        find_marker(self, ICC_MARKER, "MPF") || find_marker(self, EXIF_MARKER, "Exif");
    read_rows(jpeg, picture);
    const size_t rest = jpeg->src->bytes_in_buffer;
    const bool more =
        !photograph && rest >= 2 && !memcmp(jpeg->src->next_input_byte, "\xFF\xD8", 2);
    self->offset = self->file.bytes - (more ? rest : 0);
    const double given_fps = self->input.request->settings->source.fps;
    if (more)
        self->input.assigned_fps = given_fps;
    if (more && !self->index && given_fps == 0)
        dlpc_warn(self->input.request->observer, DLPC_WARN_RATE_ASSUMED,
                  "%s: it has no usable timestamps, so %d frames a second are assumed",
                  self->input.request->path, DLPC_RAW_STREAM_FPS);
    picture->still = !more && !self->index;
    picture->end_s = ++self->index / (given_fps > 0 ? given_fps : DLPC_RAW_STREAM_FPS);
    return DLPC_OK;
}

/* ITU-T T.81, table B.1, keeps these markers for later standards, such as JPEG-LS. */
static bool is_extension(int marker)
{
    return marker >= FIRST_EXTENSION_MARKER && marker < JPEG_COM;
}

static dlpc_status explain(jpeg_input *self, dlpc_error *error)
{
    const int code = self->errors.msg_code;
    char cause[JMSG_LENGTH_MAX];
    self->errors.format_message((j_common_ptr)&self->jpeg, cause);
    DLPC_TRY(dlpc_check_picture_size(self->jpeg.image_width, self->jpeg.image_height, error));
    if (code == JERR_OUT_OF_MEMORY)
        return dlpc_out_of_memory(error);
    if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED || code == JERR_NOT_COMPILED ||
        (code == JERR_UNKNOWN_MARKER && is_extension(self->errors.msg_parm.i[0])))
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s; export it as an ordinary JPEG or a PNG",
                         cause);
    return dlpc_fail_damaged(error, self->index, cause);
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    jpeg_input *self = (jpeg_input *)input;
    if (self->offset == self->file.bytes)
        return DLPC_OK;
    if (setjmp(self->escape))
        return explain(self, error);
    return read_picture(self, picture, error);
}

static void release_jpeg(dlpc_input *input)
{
    jpeg_input *self = (jpeg_input *)input;
    jpeg_destroy_decompress(&self->jpeg);
    dlpc_buffer_free(&self->file);
}

dlpc_status dlpc_open_jpeg(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    jpeg_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_jpeg);
    if (!self)
        return dlpc_out_of_memory(error);
    self->jpeg.err = jpeg_std_error(&self->errors);
    self->jpeg.client_data = self;
    self->errors.error_exit = on_error;
    self->errors.emit_message = on_message;
    return dlpc_input_read_whole(&self->file, request, error);
}

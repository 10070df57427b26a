/* Reads GIF. The blocks and the delays are read here, and FFmpeg's decoder draws the frames.
 * That decoder fills the canvas with the background colour, where browsers leave it clear. So it is
 * given no global palette to take that colour from: each frame gets the palette as its own. */
#include "base/error.h"
#include "source/input.h"
#include "source/video/ffmpeg_log.h"

#include <libavutil/intreadwrite.h>
#include <string.h>

enum {
    HEADER_BYTES = 13,
    AT_SCREEN_FLAGS = 10,
    AT_PIXEL_ASPECT = 12,
    DESCRIPTOR_BYTES = 10, /* of a frame; the last one holds its flags */
    CONTROL_BYTES = 8,     /* of a graphic control extension */
    CONTROL_LABEL = 0xF9,
    HAS_PALETTE = 0x80,
    PALETTE_SIZE = 0x07,
};

/* Offsets in the file. */
typedef struct gif_frame {
    size_t control; /* 0: it has none */
    size_t descriptor;
    size_t end;
} gif_frame;

typedef enum gif_step {
    STEP_FRAME,
    STEP_END,
    STEP_DAMAGE,
} gif_step;

typedef struct gif_input {
    dlpc_input input;
    dlpc_buffer file;
    AVCodecContext *codec;
    AVPacket *packet;
    gif_frame frame; /* the last one read */
    uint32_t index;
    double shown_s;
} gif_input;

static size_t palette_bytes(uint8_t flags)
{
    return flags & HAS_PALETTE ? (size_t)6 << (flags & PALETTE_SIZE) : 0;
}

static gif_frame before_first_frame(const dlpc_buffer *file)
{
    return (gif_frame){.end = HEADER_BYTES + palette_bytes(file->data[AT_SCREEN_FLAGS])};
}

/* Moves `frame` on to the next one. */
static gif_step step(const dlpc_buffer *file, gif_frame *frame)
{
    const uint8_t *data = file->data;
    const bool follows_frame = frame->descriptor;
    size_t at = frame->end;
    *frame = (gif_frame){0};
    while (at < file->bytes && !frame->descriptor) {
        const size_t block = at;
        if (data[at] == ';')
            return STEP_END;
        if (data[at] == ',' && file->bytes - at > DESCRIPTOR_BYTES) {
            frame->descriptor = at;
            at += DESCRIPTOR_BYTES + palette_bytes(data[at + DESCRIPTOR_BYTES - 1]) + 1;
        } else if (data[at] == '!') {
            at += 2;
        } else {
            return STEP_DAMAGE;
        }
        while (at < file->bytes && data[at])
            at += 1 + (size_t)data[at];
        if (at++ >= file->bytes)
            return STEP_DAMAGE;
        if (data[block] == '!' && data[block + 1] == CONTROL_LABEL && at - block == CONTROL_BYTES)
            frame->control = block;
    }
    frame->end = at;
    if (frame->descriptor)
        return STEP_FRAME;
    /* Some writers leave out the trailer. A control block promises another frame. */
    return follows_frame && !frame->control ? STEP_END : STEP_DAMAGE;
}

static double delay_s(const dlpc_buffer *file, const gif_frame *frame)
{
    const uint32_t hundredths = frame->control ? AV_RL16(file->data + frame->control + 4) : 0;
    return dlpc_shown_delay_s(hundredths / 100.0);
}

static void write_packet(const gif_input *self, dlpc_buffer *packet)
{
    const uint8_t *data = self->file.data;
    const gif_frame *frame = &self->frame;
    const uint8_t no_palette[3] = {0};
    if (self->index == 0) {
        dlpc_buffer_append(packet, data, AT_SCREEN_FLAGS);
        dlpc_buffer_append(packet, no_palette, sizeof no_palette);
    }
    if (frame->control)
        dlpc_buffer_append(packet, data + frame->control, CONTROL_BYTES);
    const size_t after_descriptor = frame->descriptor + DESCRIPTOR_BYTES;
    const uint8_t own = data[after_descriptor - 1];
    const uint8_t global =
        own & HAS_PALETTE ? 0 : data[AT_SCREEN_FLAGS] & (HAS_PALETTE | PALETTE_SIZE);
    const uint8_t flags = global ? (uint8_t)((own & ~PALETTE_SIZE) | global) : own;
    dlpc_buffer_append(packet, data + frame->descriptor, DESCRIPTOR_BYTES - 1);
    dlpc_buffer_append(packet, &flags, 1);
    dlpc_buffer_append(packet, data + HEADER_BYTES, palette_bytes(global));
    dlpc_buffer_append(packet, data + after_descriptor, frame->end - after_descriptor);
}

static int decode(const gif_input *self, AVFrame *pixels)
{
    dlpc_buffer bytes = {0};
    write_packet(self, &bytes);
    int result = bytes.failed ? AVERROR(ENOMEM) : av_new_packet(self->packet, (int)bytes.bytes);
    if (result >= 0) {
        memcpy(self->packet->data, bytes.data, bytes.bytes);
        result = avcodec_send_packet(self->codec, self->packet);
    }
    av_packet_unref(self->packet);
    dlpc_buffer_free(&bytes);
    return result < 0 ? result : avcodec_receive_frame(self->codec, pixels);
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    gif_input *self = (gif_input *)input;
    gif_frame frame = self->frame;
    const gif_step found = step(&self->file, &frame);
    if (found != STEP_FRAME)
        return found == STEP_END
                   ? DLPC_OK
                   : dlpc_fail_damaged(error, self->index, "the data breaks off there");
    self->frame = frame;
    picture->pixels = av_frame_alloc();
    const int result = picture->pixels ? decode(self, picture->pixels) : AVERROR(ENOMEM);
    if (result < 0)
        return result == AVERROR(ENOMEM)
                   ? dlpc_out_of_memory(error)
                   : dlpc_fail_damaged(error, self->index, "it does not decode");
    const int aspect = self->file.data[AT_PIXEL_ASPECT];
    if (aspect)
        dlpc_pixels_set_resolution(picture->pixels, 64, aspect + 15);
    self->shown_s += delay_s(&self->file, &frame);
    picture->end_s = self->shown_s;
    picture->alpha_kind_known = true;
    picture->still = self->index++ == 0 && step(&self->file, &frame) == STEP_END;
    return DLPC_OK;
}

static double length_s(const dlpc_buffer *file)
{
    double sum_s = 0;
    uint32_t frames = 0;
    for (gif_frame frame = before_first_frame(file); step(file, &frame) == STEP_FRAME; frames++)
        sum_s += delay_s(file, &frame);
    return frames > 1 ? sum_s : 0;
}

static void release_gif(dlpc_input *input)
{
    gif_input *self = (gif_input *)input;
    avcodec_free_context(&self->codec);
    av_packet_free(&self->packet);
    dlpc_buffer_free(&self->file);
}

dlpc_status dlpc_open_gif(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    gif_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_gif);
    if (!self)
        return dlpc_out_of_memory(error);
    DLPC_TRY(dlpc_input_read_whole(&self->file, request, error));
    if (self->file.bytes < HEADER_BYTES)
        return dlpc_fail_damaged(error, 0, "the file ends early");
    DLPC_TRY(
        dlpc_check_picture_size(AV_RL16(self->file.data + 6), AV_RL16(self->file.data + 8), error));
    self->frame = before_first_frame(&self->file);
    self->input.length_s = length_s(&self->file);
    dlpc_ffmpeg_log_capture();
    const AVCodec *decoder = avcodec_find_decoder(AV_CODEC_ID_GIF);
    if (!decoder)
        return dlpc_fail_without_library(error, "GIF", "an FFmpeg with its GIF decoder");
    self->codec = avcodec_alloc_context3(decoder);
    self->packet = av_packet_alloc();
    if (!self->codec || !self->packet || avcodec_open2(self->codec, decoder, NULL) < 0)
        return dlpc_out_of_memory(error);
    return DLPC_OK;
}

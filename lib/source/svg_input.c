/* Draws SVG with FFmpeg's librsvg decoder. That is given the text alone, with no address, and so
 * loads nothing that the drawing refers to except data: URLs. */
#include "base/error.h"
#include "source/ffmpeg_log.h"
#include "source/input.h"

#include <libavcodec/avcodec.h>
#include <libavutil/opt.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* The drawing's edges are smoothed on codes; drawn finer, they are averaged as light. */
    OVERSAMPLING = 2,
    MAX_SIDE = 8192,
    TRIAL_SIDE = 512,
};

typedef struct svg_input {
    dlpc_input input;
    const dlpc_input_request *request;
    dlpc_buffer text;
    bool done;
} svg_input;

static int decode(const svg_input *self, AVCodecContext *codec, AVPacket *packet, AVFrame *frame)
{
    int result = avcodec_open2(codec, NULL, NULL);
    if (result >= 0)
        result = av_new_packet(packet, (int)self->text.bytes);
    if (result < 0)
        return result;
    memcpy(packet->data, self->text.data, self->text.bytes);
    result = avcodec_send_packet(codec, packet);
    return result < 0 ? result : avcodec_receive_frame(codec, frame);
}

/* `side` is "width" or "height"; the other follows. With 0 pixels, the drawing has its own size. */
static dlpc_status draw(const svg_input *self, const char *side, int pixels, AVFrame *frame,
                        dlpc_error *error)
{
    const AVCodec *implementation = avcodec_find_decoder(AV_CODEC_ID_SVG);
    if (!implementation)
        return dlpc_fail(error, DLPC_BAD_INPUT, "this FFmpeg cannot draw SVG; export it as PNG");
    AVCodecContext *codec = avcodec_alloc_context3(implementation);
    AVPacket *packet = av_packet_alloc();
    int result = AVERROR(ENOMEM);
    if (codec && packet) {
        codec->max_pixels = DLPC_MAX_PICTURE_PIXELS;
        result = av_opt_set_int(codec, side, pixels, AV_OPT_SEARCH_CHILDREN);
    }
    if (result >= 0)
        result = decode(self, codec, packet, frame);
    av_packet_free(&packet);
    avcodec_free_context(&codec);
    if (result == AVERROR(ENOMEM))
        return dlpc_out_of_memory(error);
    if (result < 0)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "the SVG is truncated or corrupt, or has no usable size; export it again, "
                         "or as PNG");
    return DLPC_OK;
}

static dlpc_status draw_for_array(const svg_input *self, AVFrame *frame, dlpc_error *error)
{
    const dlpc_settings *settings = self->request->settings;
    if (settings->picture.crop[2]) /* a crop counts in the drawing's own pixels */
        return draw(self, "width", 0, frame, error);
    DLPC_TRY(draw(self, "height", TRIAL_SIDE, frame, error));
    const bool wide = frame->width >= frame->height;
    const double elongation =
        (double)FFMAX(frame->width, frame->height) / FFMIN(frame->width, frame->height);
    double side = OVERSAMPLING * FFMAX(settings->part.picture_width, settings->part.picture_height);
    if (settings->picture.fit != DLPC_FIT_CONTAIN) /* then the short side must fill the array */
        side *= elongation;
    return draw(self, wide ? "width" : "height", (int)fmin(side, MAX_SIDE), frame, error);
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    svg_input *self = (svg_input *)input;
    if (self->done)
        return DLPC_OK;
    self->done = true;
    picture->still = true;
    picture->premultiplied = true; /* as all of cairo's pictures are */
    picture->pixels = av_frame_alloc();
    return picture->pixels ? draw_for_array(self, picture->pixels, error)
                           : dlpc_out_of_memory(error);
}

static bool links_a_picture(const char *text)
{
    for (const char *tag = strstr(text, "<image"); tag; tag = strstr(tag + 1, "<image")) {
        const char *link = strstr(tag, "href=");
        if (link && link[5] && strncmp(link + 6, "data:", 5) != 0)
            return true;
    }
    return false;
}

static void close_svg(dlpc_input *input)
{
    svg_input *self = (svg_input *)input;
    dlpc_buffer_free(&self->text);
    free(self);
}

dlpc_status dlpc_open_svg(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    svg_input *self = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->input = (dlpc_input){.next = next_picture, .close = close_svg};
    self->request = request;
    *input = &self->input;
    dlpc_ffmpeg_log_capture();
    DLPC_TRY(dlpc_input_read_whole(&self->text, request, error));
    if (links_a_picture((const char *)self->text.data))
        dlpc_warn(request->observer,
                  "%s: it links to a picture outside the file, which is left out; embed it",
                  request->path);
    return DLPC_OK;
}

/* Reads WebP, still or animated, through libwebp; FFmpeg 5.1 cannot read the animations. */
#include "base/error.h"
#include "source/input.h"

#include <libavutil/imgutils.h>
#include <webp/demux.h>

typedef struct webp_input {
    dlpc_input input;
    dlpc_buffer file;
    WebPAnimDecoder *decoder;
    WebPAnimInfo info;
    uint32_t index;
    int stated_ms; /* the end of the last frame by the file's own durations */
    double shown_s;
} webp_input;

static dlpc_status describe(const webp_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    const WebPDemuxer *demuxer = WebPAnimDecoderGetDemuxer(self->decoder);
    WebPChunkIterator found;
    if (WebPDemuxGetChunk(demuxer, "EXIF", 1, &found))
        picture->orientation = dlpc_orientation_of_exif(found.chunk.bytes, found.chunk.size);
    WebPDemuxReleaseChunkIterator(&found);
    dlpc_status status = DLPC_OK;
    if (WebPDemuxGetChunk(demuxer, "ICCP", 1, &found))
        status =
            dlpc_pixels_set_profile(picture->pixels, found.chunk.bytes, found.chunk.size, error);
    WebPDemuxReleaseChunkIterator(&found);
    return status;
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    webp_input *self = (webp_input *)input;
    if (!WebPAnimDecoderHasMoreFrames(self->decoder))
        return DLPC_OK;
    uint8_t *canvas = NULL;
    int end_ms = 0;
    if (!WebPAnimDecoderGetNext(self->decoder, &canvas, &end_ms))
        return dlpc_fail_damaged(error, self->index, "it does not decode");
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_RGBA, self->info.canvas_width,
                                self->info.canvas_height, error));
    const AVFrame *pixels = picture->pixels;
    av_image_copy_plane(pixels->data[0], pixels->linesize[0], canvas, 4 * pixels->width,
                        4 * pixels->width, pixels->height);
    self->shown_s += dlpc_shown_delay_s(((double)end_ms - self->stated_ms) / 1000);
    self->stated_ms = end_ms;
    self->index++;
    picture->end_s = self->shown_s;
    picture->still = self->info.frame_count == 1;
    return describe(self, picture, error);
}

/* Checks the size and completeness before the decoder allocates its canvases. */
static dlpc_status check_container(const WebPData *data, dlpc_error *error)
{
    WebPDemuxState state = WEBP_DEMUX_PARSE_ERROR;
    WebPDemuxer *demuxer = WebPDemuxPartial(data, &state);
    const uint32_t width = demuxer ? WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_WIDTH) : 0;
    const uint32_t height = demuxer ? WebPDemuxGetI(demuxer, WEBP_FF_CANVAS_HEIGHT) : 0;
    const uint32_t frames = demuxer ? WebPDemuxGetI(demuxer, WEBP_FF_FRAME_COUNT) : 0;
    WebPDemuxDelete(demuxer);
    WebPBitstreamFeatures features;
    if (WebPGetFeatures(data->bytes, data->size, &features) == VP8_STATUS_OK)
        DLPC_TRY(dlpc_check_picture_size(features.width, features.height, error));
    if (state >= WEBP_DEMUX_PARSED_HEADER)
        DLPC_TRY(dlpc_check_picture_size(width, height, error));
    if (state == WEBP_DEMUX_DONE)
        return DLPC_OK;
    return dlpc_fail_damaged(error, frames ? frames - 1 : 0,
                             state == WEBP_DEMUX_PARSE_ERROR ? "its chunks are malformed"
                                                             : "the file ends early");
}

static void release_webp(dlpc_input *input)
{
    webp_input *self = (webp_input *)input;
    WebPAnimDecoderDelete(self->decoder);
    dlpc_buffer_free(&self->file);
}

dlpc_status dlpc_open_webp(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    webp_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_webp);
    if (!self)
        return dlpc_out_of_memory(error);
    DLPC_TRY(dlpc_input_read_whole(&self->file, request, error));
    const WebPData data = {self->file.data, self->file.bytes};
    DLPC_TRY(check_container(&data, error));
    self->decoder = WebPAnimDecoderNew(&data, NULL); /* straight RGBA, on one thread */
    if (!self->decoder || !WebPAnimDecoderGetInfo(self->decoder, &self->info))
        return dlpc_fail_damaged(error, 0, "a bad header, or too little memory");
    return DLPC_OK;
}

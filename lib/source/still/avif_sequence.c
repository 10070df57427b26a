/* Reads animated AVIF. Its colour is read as any video is. FFmpeg takes its alpha for an unrelated
 * track, and leaves out its rotation and mirror, so those are added here. */
#include "base/error.h"
#include "source/still/heif_properties.h"
#include "source/video/decoder.h"

#include <libavutil/pixdesc.h>

typedef struct avif_input {
    dlpc_input input;
    dlpc_input_request quiet; /* the video's warnings would be of what is mended here */
    dlpc_input *colour;
    dlpc_demuxer demuxer; /* it reads the alpha track, if there is one */
    dlpc_video_decoder alpha_decoder;
    AVFrame *alpha; /* the last that was decoded */
    AVRational colour_time_base;
    AVIOContext *boxes;
    dlpc_heif_properties properties;
    bool premultiplied;
} avif_input;

/* The track to which this one has a reference of that type, or 0. */
static uint32_t reference(AVIOContext *file, dlpc_file_span track, const char *type)
{
    dlpc_file_span references = dlpc_next_box(file, &track, "tref");
    return dlpc_next_box(file, &references, type).end ? avio_rb32(file) : 0;
}

/* Reads the properties of the colour's track, and gives the number of its alpha track, or 0. */
static dlpc_status read_tracks(avif_input *self, uint32_t *alpha_id, dlpc_error *error)
{
    AVIOContext *file = self->boxes;
    const uint32_t colour_id = (uint32_t)self->demuxer.stream->id;
    for (dlpc_file_span movie = dlpc_mp4_top_box(file, "moov"); movie.at < movie.end;) {
        const dlpc_file_span track = dlpc_next_box(file, &movie, "trak");
        const uint32_t id = dlpc_mp4_track_id(file, track);
        const uint32_t master = reference(file, track, "auxl");
        if (id == colour_id && master)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "its alpha track comes before its colour, which is not supported; "
                             "export it as PNG frames");
        if (id == colour_id) {
            dlpc_heif_track_properties(&self->properties, file, track);
            self->premultiplied = reference(file, track, "prem");
        } else if (master == colour_id && !*alpha_id) {
            dlpc_heif_properties properties;
            dlpc_heif_track_properties(&properties, file, track);
            *alpha_id = dlpc_heif_is_alpha(&properties) ? id : 0;
        }
    }
    return DLPC_OK;
}

/* FFmpeg may list the poster's alpha too, with the same number, as a stream of one picture. */
static dlpc_status open_alpha(avif_input *self, uint32_t id, dlpc_error *error)
{
    dlpc_demuxer *demuxer = &self->demuxer;
    AVStream *alpha = NULL;
    for (unsigned i = 0; i < demuxer->format->nb_streams; i++) {
        AVStream *stream = demuxer->format->streams[i];
        stream->discard = AVDISCARD_ALL;
        if ((uint32_t)stream->id == id && (!alpha || stream->nb_frames > alpha->nb_frames))
            alpha = stream;
    }
    if (!alpha)
        return dlpc_fail_damaged(error, 0, "its alpha track is unreadable");
    self->colour_time_base = demuxer->stream->time_base;
    demuxer->stream = alpha;
    alpha->discard = AVDISCARD_DEFAULT;
    return dlpc_video_decoder_open(&self->alpha_decoder, demuxer, 1, error);
}

/* Early writers gave alpha the limited range of luma, which libavif still expands. */
static dlpc_status expand_range(AVFrame *alpha, dlpc_error *error)
{
    if (alpha->color_range != AVCOL_RANGE_MPEG)
        return DLPC_OK;
    if (av_frame_make_writable(alpha) < 0)
        return dlpc_out_of_memory(error);
    const int bits = av_pix_fmt_desc_get(alpha->format)->comp[0].depth;
    const int black = 16 << (bits - 8);
    const int span = 219 << (bits - 8);
    for (int y = 0; y < alpha->height; y++) {
        uint8_t *bytes = dlpc_pixels_row(alpha, 0, (uint32_t)y);
        uint16_t *words = (uint16_t *)bytes;
        for (int x = 0; x < alpha->width; x++) {
            const int code = av_clip((bits > 8 ? words[x] : bytes[x]) - black, 0, span);
            const int full = (code * ((1 << bits) - 1) + span / 2) / span;
            if (bits > 8)
                words[x] = (uint16_t)full;
            else
                bytes[x] = (uint8_t)full;
        }
    }
    alpha->color_range = AVCOL_RANGE_JPEG;
    return DLPC_OK;
}

/* It goes by time, since the colour may have skipped to the start setting. */
static dlpc_status add_alpha(avif_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    const AVFrame *pixels = picture->pixels;
    while (!self->alpha ||
           av_compare_ts(self->alpha->best_effort_timestamp, self->demuxer.stream->time_base,
                         pixels->best_effort_timestamp, self->colour_time_base) < 0) {
        av_frame_free(&self->alpha);
        DLPC_TRY(dlpc_video_decoder_next(&self->alpha_decoder, &self->alpha, error));
        if (!self->alpha)
            return dlpc_fail_damaged(error, self->alpha_decoder.frames, "its alpha ends early");
    }
    if (self->alpha->width != pixels->width || self->alpha->height != pixels->height)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its alpha differs from its colour in size, which is not supported; "
                         "export it as PNG frames");
    DLPC_TRY(expand_range(self->alpha, error));
    picture->premultiplied = self->premultiplied;
    picture->alpha_plane = av_frame_clone(self->alpha);
    return picture->alpha_plane ? DLPC_OK : dlpc_out_of_memory(error);
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    avif_input *self = (avif_input *)input;
    DLPC_TRY(self->colour->next(self->colour, picture, error));
    if (!picture->pixels)
        return DLPC_OK;
    dlpc_decoded transformed = {.pixels = picture->pixels};
    if (dlpc_heif_apply_transforms(&self->properties, &transformed)) {
        picture->margins = transformed.margins;
        picture->orientation = transformed.orientation;
    }
    return self->alpha_decoder.codec ? add_alpha(self, picture, error) : DLPC_OK;
}

static void release_avif(dlpc_input *input)
{
    avif_input *self = (avif_input *)input;
    dlpc_input_close(&self->colour);
    av_frame_free(&self->alpha);
    dlpc_video_decoder_close(&self->alpha_decoder);
    dlpc_demuxer_close(&self->demuxer);
    avio_closep(&self->boxes);
}

dlpc_status dlpc_open_avif_sequence(dlpc_input **input, const dlpc_input_request *request,
                                    dlpc_error *error)
{
    avif_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_avif);
    if (!self)
        return dlpc_out_of_memory(error);
    self->quiet = *request;
    self->quiet.observer = NULL;
    DLPC_TRY(dlpc_open_video(&self->colour, &self->quiet, error));
    self->input.length_s = self->colour->length_s;
    DLPC_TRY(dlpc_demuxer_open(&self->demuxer, &self->quiet, error));
    DLPC_TRY(dlpc_avio_open(&self->boxes, request->path, error));
    uint32_t alpha_id = 0;
    DLPC_TRY(read_tracks(self, &alpha_id, error));
    return alpha_id ? open_alpha(self, alpha_id, error) : DLPC_OK;
}

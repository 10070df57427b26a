/* Reads whatever FFmpeg decodes. It keeps one frame ahead, whose time is the end of this one. */
#include "base/error.h"
#include "source/input_formats.h"
#include "source/video/clock.h"
#include "source/video/container_crop.h"
#include "source/video/decoder.h"
#include "source/video/stream_end.h"
#include "source/video/tags.h"

#include <string.h>

#if LIBAVUTIL_VERSION_INT >= AV_VERSION_INT(58, 7, 100)
#define IS_INTERLACED(frame) ((frame)->flags & AV_FRAME_FLAG_INTERLACED)
#define IS_TOP_FIRST(frame) ((frame)->flags & AV_FRAME_FLAG_TOP_FIELD_FIRST)
#else
#define IS_INTERLACED(frame) ((frame)->interlaced_frame)
#define IS_TOP_FIRST(frame) ((frame)->top_field_first)
#endif
#if LIBAVUTIL_VERSION_MAJOR >= 58
#define DURATION(frame) ((frame)->duration)
#else
#define DURATION(frame) ((frame)->pkt_duration)
#endif

/* A display matrix that is within about a degree of a quarter turn counts as that turn. */
#define MAX_SLANT_TANGENT 0.02
/* Both fields are shown when the output's rate exceeds the video's by this factor. */
#define MIN_RATE_FOR_FIELDS 1.1
/* Headers give a length in whole milliseconds, as Matroska does each time. */
#define HEADER_ROUNDING_S 0.0015

typedef struct video_input {
    dlpc_input input;
    dlpc_demuxer demuxer;
    dlpc_video_decoder decoder;
    dlpc_video_clock clock;
    dlpc_orientation orientation;
    dlpc_container_crop crop;
    AVFrame *ahead;    /* NULL after the last */
    AVFrame *previous; /* kept only when interlaced */
    dlpc_decoded second_field;
} video_input;

/* The matrix takes (x, y) to (a x + c y, b x + d y). */
static void read_display_matrix(video_input *self, const uint8_t *data, size_t bytes)
{
    int32_t matrix[9];
    if (!data || bytes < sizeof matrix)
        return;
    memcpy(matrix, data, sizeof matrix);
    const double a = matrix[0];
    const double b = matrix[1];
    const bool transpose = fabs(b) > fabs(a);
    self->orientation = (dlpc_orientation){
        .transpose = transpose,
        .mirror_x = (transpose ? matrix[3] : matrix[0]) < 0,
        .mirror_y = (transpose ? matrix[1] : matrix[4]) < 0,
    };
    if (!self->clock.started && fmin(fabs(a), fabs(b)) > MAX_SLANT_TANGENT * fmax(fabs(a), fabs(b)))
        dlpc_warn(self->input.request->observer, DLPC_WARN_TURN_IGNORED,
                  "%s: it asks to be shown at a slant; the nearest quarter turn is used",
                  self->input.request->path);
}

/* Where FFmpeg finds no rate, it gives that of the time base, which is 1000 or more. */
static double rate_or(AVRational rate, double otherwise_fps)
{
    return rate.num > 0 && rate.den > 0 && av_q2d(rate) < 1000 ? av_q2d(rate) : otherwise_fps;
}

static void start_clock(video_input *self)
{
    const AVStream *stream = self->demuxer.stream;
    const int flags = self->demuxer.format->iformat->flags;
    const double coded_fps =
        rate_or(self->decoder.codec->framerate, rate_or(stream->r_frame_rate, DLPC_RAW_STREAM_FPS));
    self->clock = (dlpc_video_clock){
        .tick_s = av_q2d(stream->time_base),
        .nominal_fps =
            flags & AVFMT_NOTIMESTAMPS ? coded_fps : rate_or(stream->avg_frame_rate, coded_fps),
        .may_jump = flags & AVFMT_TS_DISCONT,
    };
    const double given_fps = self->input.request->settings->source.fps;
    const bool raw =
        flags & AVFMT_NOTIMESTAMPS || dlpc_demuxer_is(&self->demuxer, "h264,hevc,mjpeg,jpeg_pipe");
    if (raw && given_fps > 0)
        self->clock.nominal_fps = self->input.assigned_fps = given_fps;
}

static dlpc_status read_ahead(video_input *self, dlpc_error *error)
{
    DLPC_TRY(dlpc_video_decoder_next(&self->decoder, &self->ahead, error));
    if (!self->ahead)
        return DLPC_OK;
    if (!self->clock.started)
        start_clock(self);
    const bool timed = !(self->demuxer.format->iformat->flags & AVFMT_NOTIMESTAMPS) &&
                       self->input.assigned_fps == 0;
    const bool warned = self->clock.guessed;
    dlpc_video_clock_advance(&self->clock,
                             timed ? self->ahead->best_effort_timestamp : DLPC_NO_TIMESTAMP);
    if (self->clock.guessed && !warned && self->input.assigned_fps == 0)
        dlpc_warn(self->input.request->observer, DLPC_WARN_RATE_ASSUMED,
                  "%s: it has no usable timestamps, so the nominal rate of about %.0f frames a "
                  "second is used",
                  self->input.request->path, self->clock.nominal_fps);
    return dlpc_video_inherit_tags(&self->demuxer, self->input.request->settings->source.range,
                                   self->ahead, error);
}

static double end_of_last_s(const video_input *self, const AVFrame *frame)
{
    const double end_s = dlpc_video_clock_end_s(&self->clock, DURATION(frame));
    if (self->clock.guessed || self->input.assigned_fps > 0)
        return end_s;
    /* Less than a frame more is the rounding of a header, or what a cut left of a frame. */
    const double stated_s = dlpc_stream_end_s(&self->demuxer, self->clock.origin_ticks);
    const double frame_s = fmin(end_s - self->clock.now_s, 1 / self->clock.nominal_fps);
    return stated_s - end_s > fmax(frame_s - HEADER_ROUNDING_S, HEADER_ROUNDING_S) ? stated_s
                                                                                   : end_s;
}

static dlpc_status clone_frame(AVFrame **copy, const AVFrame *frame, dlpc_error *error)
{
    *copy = frame ? av_frame_clone(frame) : NULL;
    return frame && !*copy ? dlpc_out_of_memory(error) : DLPC_OK;
}

static dlpc_field first_field(const video_input *self, const AVFrame *frame)
{
    /* PNG's decoder sets the flag for Adam7, which has nothing to do with fields. */
    const enum AVCodecID codec = self->decoder.codec->codec_id;
    if (IS_INTERLACED(frame) && codec != AV_CODEC_ID_PNG && codec != AV_CODEC_ID_APNG)
        return IS_TOP_FIRST(frame) ? DLPC_FIELD_TOP : DLPC_FIELD_BOTTOM;
    /* Lossless codecs leave the field order to the container. Others flag each frame. */
    const AVCodecDescriptor *kind = avcodec_descriptor_get(codec);
    const enum AVFieldOrder order = self->demuxer.stream->codecpar->field_order;
    if (!kind || kind->props & AV_CODEC_PROP_LOSSY || order <= AV_FIELD_PROGRESSIVE)
        return DLPC_FIELD_BOTH;
    return order == AV_FIELD_TT || order == AV_FIELD_TB ? DLPC_FIELD_TOP : DLPC_FIELD_BOTTOM;
}

/* Shows the first field, and the second too where the output is fast enough to need it. */
static dlpc_status split_fields(video_input *self, dlpc_decoded *picture, double start_s,
                                dlpc_error *error)
{
    picture->neighbours[0] = self->previous;
    DLPC_TRY(clone_frame(&self->previous, picture->pixels, error));
    DLPC_TRY(clone_frame(&picture->neighbours[1], self->ahead, error));
    if (self->input.request->settings->fps < MIN_RATE_FOR_FIELDS * self->clock.nominal_fps)
        return DLPC_OK;
    dlpc_decoded *second = &self->second_field;
    second->orientation = picture->orientation;
    second->margins = picture->margins;
    second->limited_rgb = picture->limited_rgb;
    second->field = picture->field == DLPC_FIELD_TOP ? DLPC_FIELD_BOTTOM : DLPC_FIELD_TOP;
    second->end_s = picture->end_s;
    picture->end_s = (start_s + picture->end_s) / 2;
    DLPC_TRY(clone_frame(&second->neighbours[0], picture->neighbours[0], error));
    DLPC_TRY(clone_frame(&second->neighbours[1], picture->neighbours[1], error));
    return clone_frame(&second->pixels, picture->pixels, error);
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    video_input *self = (video_input *)input;
    if (self->second_field.pixels || !self->ahead) {
        *picture = self->second_field;
        self->second_field = (dlpc_decoded){0};
        return DLPC_OK;
    }
    const AVFrame *frame = picture->pixels = self->ahead;
    const double start_s = self->clock.now_s;
    DLPC_TRY(read_ahead(self, error));
    const AVFrameSideData *matrix = av_frame_get_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX);
    if (matrix)
        read_display_matrix(self, matrix->data, matrix->size);
    picture->orientation = self->orientation;
    picture->limited_rgb = dlpc_video_is_limited_rgb(&self->demuxer, frame);
    picture->end_s = self->ahead ? self->clock.now_s : end_of_last_s(self, frame);
    picture->still = self->decoder.frames == 1 && dlpc_demuxer_is_picture(&self->demuxer);
    dlpc_container_crop_apply(&self->crop, picture);
    if (picture->still)
        DLPC_TRY(dlpc_read_still_header(self->decoder.codec->codec_id, self->input.request, picture,
                                        error));
    picture->field = first_field(self, frame);
    if (picture->field != DLPC_FIELD_BOTH)
        return split_fields(self, picture, start_s, error);
    av_frame_free(&self->previous);
    return DLPC_OK;
}

/* Saves decoding what lies well before the start. The first frame has set the clock by now. */
static dlpc_status skip_to_start(video_input *self, dlpc_error *error)
{
    const double margin_s = 2; /* for pictures that are stored out of order */
    const double target_s =
        fmin(self->input.request->settings->source.start_s, self->input.length_s);
    const double ticks = self->clock.origin_ticks + (target_s - margin_s) / self->clock.tick_s;
    if (!self->ahead || target_s <= margin_s || fabs(ticks) > 1e18 ||
        !dlpc_video_decoder_skip_to(&self->decoder, (int64_t)ticks))
        return DLPC_OK;
    av_frame_free(&self->ahead);
    return read_ahead(self, error);
}

static void release_video(dlpc_input *input)
{
    video_input *self = (video_input *)input;
    dlpc_decoded_free(&self->second_field);
    av_frame_free(&self->ahead);
    av_frame_free(&self->previous);
    dlpc_video_decoder_close(&self->decoder);
    dlpc_demuxer_close(&self->demuxer);
}

dlpc_status dlpc_open_video(dlpc_input **input, const dlpc_input_request *request,
                            dlpc_error *error)
{
    video_input *self =
        dlpc_input_create(input, sizeof *self, request, next_picture, release_video);
    if (!self)
        return dlpc_out_of_memory(error);
    DLPC_TRY(dlpc_demuxer_open(&self->demuxer, request, error));
    DLPC_TRY(dlpc_video_check_colour(&self->demuxer, error));
    DLPC_TRY(
        dlpc_video_decoder_open(&self->decoder, &self->demuxer, request->settings->threads, error));
    self->input.length_s = dlpc_demuxer_length_s(&self->demuxer);
    self->crop = dlpc_container_crop_of(&self->demuxer);
    size_t bytes = 0;
    const uint8_t *matrix =
        dlpc_demuxer_side_data(&self->demuxer, AV_PKT_DATA_DISPLAYMATRIX, &bytes);
    read_display_matrix(self, matrix, bytes);
    DLPC_TRY(read_ahead(self, error));
    return skip_to_start(self, error);
}

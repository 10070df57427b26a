#include "source/video/container_crop.h"

#include "source/video/boxes.h"
#include "source/video/framing.h"

/* Elements of RFC 9559, without their length marker. */
enum {
    MKV_TRACKS = 0x0654AE6B,
    MKV_TRACK_ENTRY = 0x2E,
    MKV_VIDEO = 0x60,
    MKV_PIXEL_WIDTH = 0x30,
    MKV_PIXEL_HEIGHT = 0x3A,
    MKV_CROP_BOTTOM = 0x14AA,
    MKV_CROP_TOP = 0x14BB,
    MKV_CROP_LEFT = 0x14CC,
    MKV_CROP_RIGHT = 0x14DD,
    MKV_DISPLAY_WIDTH = 0x14B0,
    MKV_DISPLAY_HEIGHT = 0x14BA,
};

/* The body of the next element with this identifier. `parent` moves on past it. */
static dlpc_file_span next_element(AVIOContext *file, dlpc_file_span *parent, int64_t wanted)
{
    while (parent->at < parent->end && avio_seek(file, parent->at, SEEK_SET) >= 0) {
        const int64_t id = dlpc_read_ebml_number(file);
        const int64_t bytes = dlpc_read_ebml_number(file);
        const int64_t body = avio_tell(file);
        if (id < 0 || bytes == DLPC_EBML_INVALID)
            break;
        parent->at = bytes < 0 ? parent->end : FFMIN(body + bytes, parent->end);
        if (id == wanted)
            return (dlpc_file_span){body, parent->at};
    }
    parent->at = parent->end;
    return (dlpc_file_span){0};
}

static uint32_t read_element(AVIOContext *file, dlpc_file_span parent, int64_t id)
{
    const dlpc_file_span body = next_element(file, &parent, id);
    uint64_t value = 0;
    for (int64_t at = body.at; at < body.end && at < body.at + 8; at++)
        value = value << 8 | (uint8_t)avio_r8(file);
    return (uint32_t)FFMIN(value, INT32_MAX);
}

static bool leaves_pixels(const dlpc_container_crop *crop)
{
    const dlpc_margins *m = &crop->margins;
    return (uint64_t)m->left + m->right < crop->width &&
           (uint64_t)m->top + m->bottom < crop->height;
}

/* `number` counts the video tracks from 0. */
static dlpc_container_crop read_matroska(AVIOContext *file, dlpc_file_span whole, uint32_t number)
{
    dlpc_file_span segment = next_element(file, &whole, DLPC_EBML_SEGMENT);
    dlpc_file_span tracks = next_element(file, &segment, MKV_TRACKS);
    dlpc_file_span video = {0};
    while (tracks.at < tracks.end && !video.end) {
        dlpc_file_span entry = next_element(file, &tracks, MKV_TRACK_ENTRY);
        const dlpc_file_span found = next_element(file, &entry, MKV_VIDEO);
        if (found.end && number-- == 0)
            video = found;
    }
    dlpc_container_crop crop = {0};
    dlpc_margins *m = &crop.margins;
    crop.width = read_element(file, video, MKV_PIXEL_WIDTH);
    crop.height = read_element(file, video, MKV_PIXEL_HEIGHT);
    m->left = read_element(file, video, MKV_CROP_LEFT);
    m->top = read_element(file, video, MKV_CROP_TOP);
    m->right = read_element(file, video, MKV_CROP_RIGHT);
    m->bottom = read_element(file, video, MKV_CROP_BOTTOM);
    if (!leaves_pixels(&crop) || !(m->left | m->top | m->right | m->bottom))
        return (dlpc_container_crop){0};
    /* The display size is that of the cropped picture, but tools that add a crop often leave it. */
    const int64_t across = read_element(file, video, MKV_DISPLAY_WIDTH);
    const int64_t down = read_element(file, video, MKV_DISPLAY_HEIGHT);
    if (across == crop.width && down == crop.height)
        crop.pixel_aspect = (AVRational){1, 1};
    else if (across && down)
        av_reduce(&crop.pixel_aspect.num, &crop.pixel_aspect.den,
                  across * (crop.height - m->top - m->bottom),
                  down * (crop.width - m->left - m->right), INT32_MAX);
    return crop;
}

/* ISO/IEC 14496-12, sections 12.1.3 and 12.1.4. */
static dlpc_container_crop read_mp4(AVIOContext *file, dlpc_file_span entry)
{
    const int64_t size_offset = 24;
    dlpc_container_crop crop = {0};
    avio_seek(file, entry.at + size_offset, SEEK_SET);
    crop.width = avio_rb16(file);
    crop.height = avio_rb16(file);
    entry.at += DLPC_MP4_ENTRY_FIELDS_BYTES;
    if (!dlpc_next_box(file, &entry, "clap").end)
        return (dlpc_container_crop){0};
    crop.margins = dlpc_read_aperture(file, crop.width, crop.height);
    return leaves_pixels(&crop) ? crop : (dlpc_container_crop){0};
}

dlpc_container_crop dlpc_container_crop_of(const dlpc_demuxer *demuxer)
{
    if (!dlpc_demuxer_is(demuxer, "mov,matroska"))
        return (dlpc_container_crop){0};
    AVIOContext *file = demuxer->file;
    const int64_t position = avio_tell(file);
    const dlpc_file_span whole = {0, avio_size(file)};
    uint32_t videos_before = 0;
    for (int i = 0; i < demuxer->stream->index; i++)
        videos_before += demuxer->format->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_VIDEO;
    const dlpc_container_crop crop = dlpc_demuxer_is(demuxer, "mov")
                                         ? read_mp4(file, demuxer->mp4.entry)
                                         : read_matroska(file, whole, videos_before);
    avio_seek(file, position, SEEK_SET);
    return crop;
}

/* A picture of another size has been cropped already, by its own coded stream. */
void dlpc_container_crop_apply(const dlpc_container_crop *crop, dlpc_decoded *picture)
{
    AVFrame *pixels = picture->pixels;
    if ((uint32_t)pixels->width != crop->width || (uint32_t)pixels->height != crop->height)
        return;
    picture->margins = crop->margins;
    if (crop->pixel_aspect.num)
        pixels->sample_aspect_ratio = crop->pixel_aspect;
}

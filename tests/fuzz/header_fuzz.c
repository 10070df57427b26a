/* The headers that are read beside FFmpeg, here without FFmpeg to refuse the file first. Each input
 * is read as BMP, Targa, DPX and JPEG 2000, as HEIF, and as every container. */
#include "source_file.h"

#include "source/input_formats.h"
#include "source/still/heif_properties.h"
#include "source/video/container_crop.h"
#include "source/video/framing.h"

static void read_still(const dlpc_input_request *request, enum AVCodecID codec)
{
    dlpc_decoded picture = {0};
    dlpc_error error;
    REQUIRE(dlpc_pixels_create(&picture.pixels, AV_PIX_FMT_BGRA, 1, 1, &error) == DLPC_OK);
    succeeded(dlpc_read_still_header(codec, request, &picture, &error), &error);
    REQUIRE(isfinite(picture.calibration.gamma) && picture.calibration.gamma >= 0);
    dlpc_decoded_free(&picture);
}

static void read_container(AVIOContext *file, const char *name)
{
    dlpc_demuxer demuxer = {.file = file, .format = avformat_alloc_context()};
    REQUIRE(demuxer.format);
    demuxer.stream = avformat_new_stream(demuxer.format, NULL);
    REQUIRE(demuxer.stream);
    demuxer.stream->id = 1;
    demuxer.format->iformat = av_find_input_format(name);
    REQUIRE(dlpc_first_damage(file, name) >= 0);
    const dlpc_container_crop crop = dlpc_container_crop_of(&demuxer);
    const dlpc_margins *cut = &crop.margins;
    REQUIRE(!crop.width || ((uint64_t)cut->left + cut->right < crop.width &&
                            (uint64_t)cut->top + cut->bottom < crop.height));
    avformat_free_context(demuxer.format);
}

static void read_heif(AVIOContext *file)
{
    AVFrame pixels = {.width = 8, .height = 6};
    dlpc_decoded picture = {.pixels = &pixels};
    dlpc_heif_properties properties;
    dlpc_heif_properties alpha;
    dlpc_heif_still_properties(&properties, &alpha, file);
    dlpc_heif_apply_transforms(&properties, &picture);
    dlpc_heif_read_tags(&properties, &(dlpc_heif_tags){0});
    dlpc_heif_alpha_fits(&alpha, &picture);
    dlpc_heif_track_properties(&properties, file, (dlpc_file_span){0, avio_size(file)});
    dlpc_heif_apply_transforms(&properties, &picture);
    const dlpc_margins *cut = &picture.margins;
    REQUIRE((uint64_t)cut->left + cut->right < 8 && (uint64_t)cut->top + cut->bottom < 6);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    static const enum AVCodecID stills[] = {AV_CODEC_ID_BMP, AV_CODEC_ID_TARGA, AV_CODEC_ID_DPX,
                                            AV_CODEC_ID_JPEG2000};
    static const char *const containers[] = {"mov", "matroska", "avi", "apng", "ogg", "mpegts"};
    const dlpc_input_request *request = request_for(data, bytes);
    for (size_t i = 0; i < sizeof stills / sizeof *stills; i++)
        read_still(request, stills[i]);
    AVIOContext *file = NULL;
    REQUIRE(avio_open(&file, request->path, AVIO_FLAG_READ) >= 0);
    for (size_t i = 0; i < sizeof containers / sizeof *containers; i++)
        read_container(file, containers[i]);
    read_heif(file);
    avio_closep(&file);
    dlpc_orientation_of_exif(data, bytes);
    return 0;
}

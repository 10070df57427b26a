/* Any file as a source, from telling its kind to its first frames. The seeds are of the formats
 * that are parsed here, wholly or in part: Photoshop, GIF, APNG, OpenEXR, AVIF, JPEG XL, PAM, XBM
 * and XPM. */
#include "source_file.h"

#include "source/source.h"

enum {
    MOST_FRAMES = 4,
    MOST_SIDE = 256, /* larger pictures would only slow the run */
    MOST_ALLOCATED_BYTES = 8 << 20,
};

dlpc_status check_small_size(int64_t width, int64_t height,
                             dlpc_error *error) __asm__("__wrap_dlpc_check_picture_size");

dlpc_status check_small_size(int64_t width, int64_t height, dlpc_error *error)
{
    return width <= MOST_SIDE && height <= MOST_SIDE
               ? DLPC_OK
               : dlpc_fail(error, DLPC_BAD_INPUT, "too large");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    av_max_alloc(MOST_ALLOCATED_BYTES);
    const dlpc_input_request *request = request_for(data, bytes);
    dlpc_source *source = NULL;
    dlpc_error error;
    bool more = succeeded(
        dlpc_source_open(&source, request->path, request->settings, request->observer, &error),
        &error);
    for (int i = 0; more && i < MOST_FRAMES; i++) {
        dlpc_frame *frame = NULL;
        uint32_t repeats = 0;
        more = succeeded(dlpc_source_next(source, &frame, &repeats, &error), &error) && frame;
        REQUIRE(!more || (frame->width && frame->height && repeats && frame->pixel_aspect > 0));
        if (frame)
            frame->release(frame);
    }
    dlpc_source_close(&source);
    return 0;
}

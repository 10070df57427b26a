/* Reads TIFF, one page a frame. Thumbnails and masks are not pages. */
#include "base/error.h"
#include "source/input.h"
#include "source/still/tiff_page.h"

#include <stdio.h>
#include <string.h>

typedef struct tiff_input {
    dlpc_input input;
    TIFF *tiff;
    char cause[256]; /* the first complaint since it was last cleared */
    uint32_t index;
    bool at_page; /* the current directory is a page that has not been given */
} tiff_input;

static int on_error(TIFF *tiff, void *state, const char *module, const char *format,
                    va_list arguments)
{
    (void)tiff;
    (void)module;
    tiff_input *self = state;
    if (!*self->cause)
        vsnprintf(self->cause, sizeof self->cause, format, arguments);
    return 1; /* handled, so libtiff does not print it */
}

/* The JPEG and fax decoders only warn when they fill in for lost data. */
static int on_warning(TIFF *tiff, void *state, const char *module, const char *format,
                      va_list arguments)
{
    const bool lost = module && (!strcmp(module, "JPEGLib") || strstr(format, "Premature EOF"));
    return lost ? on_error(tiff, state, module, format, arguments) : 1;
}

static dlpc_status fail(const tiff_input *self, dlpc_error *error)
{
    return dlpc_fail_damaged(error, self->index, *self->cause ? self->cause : "it does not decode");
}

static bool is_page(TIFF *tiff)
{
    uint32_t kind = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
    return !(kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK));
}

/* TIFFReadDirectory() alone does not tell the end of the file from damage. */
static dlpc_status find_next_page(tiff_input *self, dlpc_error *error)
{
    self->at_page = false;
    while (!self->at_page && !TIFFLastDirectory(self->tiff)) {
        if (!TIFFReadDirectory(self->tiff))
            return fail(self, error);
        self->at_page = is_page(self->tiff);
    }
    return DLPC_OK;
}

static dlpc_status describe(TIFF *tiff, dlpc_decoded *picture, dlpc_error *error)
{
    uint16_t orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(tiff, TIFFTAG_ORIENTATION, &orientation);
    picture->orientation = dlpc_orientation_of_tag(orientation);
    float across = 0;
    float down = 0;
    TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &across);
    TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &down);
    dlpc_pixels_set_resolution(picture->pixels, across, down);
    uint32_t icc_bytes = 0;
    uint8_t *icc = NULL;
    TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &icc_bytes, &icc);
    return dlpc_pixels_set_profile(picture->pixels, icc, icc_bytes, error);
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    tiff_input *self = (tiff_input *)input;
    if (!self->at_page)
        return DLPC_OK;
    *self->cause = '\0';
    bool damaged = false;
    DLPC_TRY(dlpc_tiff_read_page(self->tiff, picture, &damaged, error));
    if (damaged || *self->cause)
        return fail(self, error);
    DLPC_TRY(describe(self->tiff, picture, error));
    picture->end_s = ++self->index / dlpc_untimed_fps(input->request->settings);
    DLPC_TRY(find_next_page(self, error));
    picture->still = self->index == 1 && !self->at_page;
    return DLPC_OK;
}

/* Thumbnails do not count, so the directories are read and the reader is then put back. */
static bool has_more_pages(TIFF *tiff)
{
    if (TIFFLastDirectory(tiff))
        return false;
    const tdir_t first = TIFFCurrentDirectory(tiff);
    bool found = false;
    while (!found && !TIFFLastDirectory(tiff) && TIFFReadDirectory(tiff))
        found = is_page(tiff);
    TIFFSetDirectory(tiff, first);
    return found;
}

static void release_tiff(dlpc_input *input)
{
    tiff_input *self = (tiff_input *)input;
    if (self->tiff)
        TIFFClose(self->tiff);
}

dlpc_status dlpc_open_tiff(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    tiff_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_tiff);
    if (!self)
        return dlpc_out_of_memory(error);
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return dlpc_out_of_memory(error);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, self);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, self);
    self->tiff = TIFFOpenExt(request->path, "rm", options); /* m: read it, do not map it */
    TIFFOpenOptionsFree(options);
    if (!self->tiff)
        return fail(self, error);
    if (!is_page(self->tiff))
        DLPC_TRY(find_next_page(self, error));
    /* A file of nothing but a thumbnail shows that. */
    if (!is_page(self->tiff) && !TIFFSetDirectory(self->tiff, 0))
        return fail(self, error);
    self->at_page = true;
    if (has_more_pages(self->tiff))
        self->input.assigned_fps = dlpc_untimed_fps(request->settings);
    return DLPC_OK;
}

#include "base/error.h"
#include "dlpc/stock.h"
#include "preview/dump/folder.h"
#include "preview/dump/movie.h"
#include "targets/stock/pattern.h"

enum {
    WIDTH = DLPC_PATTERN_COLUMNS * DLPC_PATTERN_CELL_WIDTH,
    HEIGHT = DLPC_PATTERN_ROWS * DLPC_PATTERN_CELL_HEIGHT,
};

typedef struct drawing {
    dlpc_raster raster;
    uint32_t picture;
    uint8_t row[WIDTH * 3];
} drawing;

static const uint8_t *draw_row(dlpc_raster *raster, uint32_t y)
{
    drawing *self = (drawing *)raster;
    for (uint32_t i = 0; i < sizeof self->row; i++)
        self->row[i] = dlpc_pattern_code(self->picture, i / 3 / DLPC_PATTERN_CELL_WIDTH,
                                         y / DLPC_PATTERN_CELL_HEIGHT, i % 3);
    return self->row;
}

static drawing drawing_of(uint32_t picture)
{
    return (drawing){.raster = {DLPC_RASTER_SRGB8, WIDTH, HEIGHT, draw_row}, .picture = picture};
}

static dlpc_status write_still(dlpc_outputs *outputs, const char *path, dlpc_error *error)
{
    drawing still = drawing_of(DLPC_PATTERN_STILL);
    dlpc_buffer png = {0};
    dlpc_status status = dlpc_raster_to_png(&still.raster, true, &png, error);
    if (status == DLPC_OK)
        status = dlpc_save_file(outputs, path, &png, error);
    dlpc_buffer_free(&png);
    return status;
}

static dlpc_status write_clip(dlpc_outputs *outputs, const char *path, double fps,
                              dlpc_error *error)
{
    const dlpc_movie_format format = {
        .path = path, .width = WIDTH, .height = HEIGHT, .fps = fps, .threads = 1};
    dlpc_movie *movie = NULL;
    dlpc_status status = dlpc_movie_open(&movie, outputs, &format, error);
    for (uint32_t picture = 0; status == DLPC_OK && picture < DLPC_PATTERN_FRAMES; picture++) {
        drawing frame = drawing_of(picture);
        status = dlpc_movie_add(movie, &frame.raster, 1, error);
    }
    if (status == DLPC_OK)
        status = dlpc_movie_finish(movie, error);
    dlpc_movie_close(&movie);
    return status;
}

dlpc_status dlpc_stock_write_pattern(const char *folder, double fps, dlpc_error *error)
{
    dlpc_outputs outputs = {0};
    dlpc_buffer still = {0};
    dlpc_buffer clip = {0};
    dlpc_buffer_printf(&still, "%s/" DLPC_STOCK_PATTERN_STILL, folder);
    dlpc_buffer_printf(&clip, "%s/" DLPC_STOCK_PATTERN_CLIP, folder);
    dlpc_status status = still.failed || clip.failed
                             ? dlpc_out_of_memory(error)
                             : dlpc_outputs_add_folder(&outputs, folder, error);
    if (status == DLPC_OK)
        status = write_still(&outputs, (char *)still.data, error);
    if (status == DLPC_OK)
        status = write_clip(&outputs, (char *)clip.data, fps, error);
    dlpc_buffer_free(&still);
    dlpc_buffer_free(&clip);
    return dlpc_outputs_end(&outputs, status, error);
}

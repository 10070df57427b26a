/* Measures the black artwork that a picture loses with its transparency: what is opaque, nearly
 * black, and meets the clear background at a sharp edge. Black that colour encloses still reads as
 * a shape, and a soft shadow has no sharp edge. */
#ifndef DLPC_SOURCE_COLOUR_LOST_BLACK_H
#define DLPC_SOURCE_COLOUR_LOST_BLACK_H

#include "source/colour/unpack.h"

typedef struct dlpc_black_grid dlpc_black_grid;

/* For the part of a picture within its margins. `*grid` is NULL, which the other functions take,
 * if black shows against `background`. */
dlpc_status dlpc_black_grid_create(dlpc_black_grid **grid, const dlpc_decoded *picture,
                                   const uint8_t background[3], dlpc_error *error);

/* Takes each row in order, as sRGB codes with alpha. */
void dlpc_black_grid_add(dlpc_black_grid *grid, const dlpc_pixel_row *row, uint32_t y,
                         bool premultiplied);

/* Frees the grid, and gives the share of the artwork's area that is lost. */
float dlpc_black_grid_finish(dlpc_black_grid **grid);

#endif

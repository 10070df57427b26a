/* Brings a picture's colours to sRGB: profiles, primaries, transfer curves, HDR, CMYK and Lab. */
#ifndef DLPC_SOURCE_COLOUR_COLOUR_MAP_H
#define DLPC_SOURCE_COLOUR_COLOUR_MAP_H

#include "source/colour/unpack.h"
#include "source/input.h"

typedef struct dlpc_colour_map dlpc_colour_map;

dlpc_status dlpc_colour_map_create(dlpc_colour_map **map, const dlpc_input_request *request,
                                   dlpc_error *error);
void dlpc_colour_map_destroy(dlpc_colour_map **map);

/* Sets the map up for a picture. It costs nothing while pictures are described alike. */
dlpc_status dlpc_colour_map_prepare(dlpc_colour_map *map, const dlpc_decoded *picture,
                                    const dlpc_pixel_layout *layout, dlpc_error *error);

bool dlpc_colour_map_is_identity(const dlpc_colour_map *map);

/* Whether the result is linear light rather than codes; never for a picture with alpha. */
bool dlpc_colour_map_gives_light(const dlpc_colour_map *map);

void dlpc_colour_map_apply(const dlpc_colour_map *map, const dlpc_pixel_row *row);

#endif

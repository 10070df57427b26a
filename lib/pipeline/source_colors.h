/* The colours of a source's own pixels. A colour that is found at the mirrors is dimmer than the
 * designer's if its strokes are thin, or if --even-brightness has dimmed it. */
#ifndef DLPC_PIPELINE_SOURCE_COLORS_H
#define DLPC_PIPELINE_SOURCE_COLORS_H

#include "picture/palette/histogram.h"
#include "pipeline/pipeline.h"

typedef struct dlpc_source_colors dlpc_source_colors;

dlpc_status dlpc_source_colors_create(dlpc_source_colors **colors, const dlpc_clip_plan *clip,
                                      dlpc_error *error);
void dlpc_source_colors_destroy(dlpc_source_colors **colors);

/* Counts a sample of the picture's rows, if it has pixels. */
void dlpc_source_colors_add(dlpc_source_colors *colors, const dlpc_work *work);

/* The codes of the source's colour that gave these LED levels. No picture may be added after it. */
void dlpc_source_colors_name(dlpc_source_colors *colors, dlpc_triple levels, uint8_t codes[3]);

#endif

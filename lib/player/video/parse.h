/* Reads a picture's blocks through the range decoder. It never looks at a decoded picture. */
#ifndef DLPC_PLAYER_VIDEO_PARSE_H
#define DLPC_PLAYER_VIDEO_PARSE_H

#include "../unpack.h"
#include "syntax.h"

typedef struct dlpc_video_parser {
    dlpc_unpacker *input;
    dlpc_video_contexts *contexts;
    const dlpc_video_shape *shape;
    dlpc_video_history history;
    uint32_t range;
    uint32_t code;
    /* Of the last block, for the cost model. */
    uint16_t decisions;
    uint8_t coded; /* a bit for each component whose levels were read */
} dlpc_video_parser;

/* Set the first three members before. */
void dlpc_video_parse_begin(dlpc_video_parser *parser);

/* Set the history's neighbours before. Any bytes give a block that is safe to rebuild. `levels`
 * is filled only if the block has a residual. */
void dlpc_video_parse_block(dlpc_video_parser *parser, dlpc_video_block *block,
                            dlpc_video_levels *levels);

#endif

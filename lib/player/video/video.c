#include "video.h"

#include "../fields.h"
#include "dither.h"
#include "parse.h"

/* What a frame's memory has for each position. The picture's codes follow the row of blocks. */
typedef struct position_memory {
    dlpc_video_contexts contexts;
    dlpc_video_block above[];
} position_memory;

typedef struct picture_job {
    const dlpc_rom *rom;
    uint8_t *planes;
    uint32_t plane_count;
    position_memory *current;
    const position_memory *previous; /* or NULL */
} picture_job;

static uint32_t plane_bytes(const dlpc_rom *rom)
{
    return (uint32_t)rom->rows * rom->row_bytes;
}

static uint32_t position_bytes(const dlpc_rom *rom)
{
    const uint32_t codes =
        DLPC_VIDEO_CHANNELS * DLPC_VIDEO_SIDE * dlpc_video_whole_blocks(rom->rows);
    return (uint32_t)(sizeof(position_memory) +
                      rom->row_bytes * (sizeof(dlpc_video_block) + codes));
}

uint32_t dlpc_video_frame_bytes(const dlpc_rom *rom, const dlpc_rom_sequence *sequence)
{
    return sequence->planes * plane_bytes(rom) + sequence->positions * position_bytes(rom);
}

static void find_picture(dlpc_video_picture *picture, const dlpc_rom *rom,
                         const position_memory *memory)
{
    picture->codes = (uint8_t *)&memory->above[rom->row_bytes];
    picture->columns = dlpc_video_whole_blocks(rom->columns);
    picture->rows = dlpc_video_whole_blocks(rom->rows);
    picture->grid = rom->grid;
}

/* In place of an assignment, which would call memcpy. */
static void copy(uint8_t *to, const uint8_t *from, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        to[i] = from[i];
}

static void decode_blocks(const picture_job *job, dlpc_unpacker *input, uint32_t step,
                          const dlpc_video_picture *picture)
{
    dlpc_video_shape shape;
    dlpc_video_shape_init(&shape, picture->grid);
    dlpc_video_picture before;
    dlpc_video_parser parser;
    parser.input = input;
    parser.contexts = &job->current->contexts;
    parser.shape = &shape;
    if (job->previous) {
        find_picture(&before, job->rom, job->previous);
        copy((uint8_t *)parser.contexts, (const uint8_t *)&job->previous->contexts,
             sizeof *parser.contexts);
    } else {
        dlpc_video_contexts_reset(parser.contexts);
    }
    dlpc_video_parse_begin(&parser);
    dlpc_video_spot spot;
    for (spot.row = 0; spot.row < picture->rows && input->fault == DLPC_ROM_OK;
         spot.row += DLPC_VIDEO_SIDE)
        for (spot.column = 0; spot.column < picture->columns; spot.column += DLPC_VIDEO_SIDE) {
            dlpc_video_block *kept = &job->current->above[spot.column / DLPC_VIDEO_SIDE];
            dlpc_video_block block;
            dlpc_video_levels levels;
            dlpc_video_codes codes;
            parser.history.left = spot.column ? kept - 1 : &dlpc_video_outside;
            parser.history.above = spot.row ? kept : &dlpc_video_outside;
            dlpc_video_parse_block(&parser, &block, &levels);
            dlpc_video_predict(&codes, &block, picture, job->previous ? &before : NULL, spot);
            dlpc_video_correct(&codes, &shape, &block, &levels, step);
            dlpc_video_store(&codes, picture, spot);
            copy((uint8_t *)kept, (const uint8_t *)&block, sizeof block);
        }
}

static dlpc_result decode(picture_job *job, dlpc_unpacker *input, const dlpc_rom_clip *clip,
                          uint32_t offset)
{
    if (offset == DLPC_BLANK_PLANE)
        return DLPC_ROM_MALFORMED;
    dlpc_unpack_begin(input, job->rom, clip, offset);
    const uint32_t first = dlpc_unpack_byte(input);
    uint32_t fields = dlpc_unpack_byte(input);
    fields |= (uint32_t)dlpc_unpack_byte(input) << 8;
    uint32_t bits[DLPC_VIDEO_CHANNELS];
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        bits[channel] = fields % (1U << DLPC_VIDEO_BITS_FIELD);
        fields >>= DLPC_VIDEO_BITS_FIELD;
        if (bits[channel] > DLPC_VIDEO_MOST_BITS)
            dlpc_unpack_refuse(input);
    }
    const uint32_t step = first % DLPC_VIDEO_KEY;
    if (fields || step > DLPC_VIDEO_COARSEST_STEP ||
        bits[0] + bits[1] + bits[2] != job->plane_count)
        dlpc_unpack_refuse(input);
    if (first & DLPC_VIDEO_KEY)
        job->previous = NULL;
    else if (!job->previous)
        dlpc_unpack_refuse(input);

    dlpc_video_picture picture;
    find_picture(&picture, job->rom, job->current);
    decode_blocks(job, input, step, &picture);
    DLPC_ROM_TRY(dlpc_unpack_finish(input));
    uint8_t *planes = job->planes;
    for (uint32_t channel = 0; channel < DLPC_VIDEO_CHANNELS; channel++) {
        if (bits[channel])
            dlpc_video_slice(planes, &picture, channel, bits[channel], job->rom->columns,
                             job->rom->rows);
        planes += bits[channel] * plane_bytes(job->rom);
    }
    return DLPC_ROM_OK;
}

dlpc_result dlpc_decode_picture(dlpc_decoder *decoder, const dlpc_rom *rom,
                                const dlpc_rom_clip *clip, const dlpc_rom_frame *frame,
                                uint32_t position, uint8_t *current, const uint8_t *previous)
{
    const dlpc_rom_sequence *sequence = &clip->sequence;
    if (position >= sequence->positions)
        return DLPC_ROM_OUT_OF_RANGE;
    const uint32_t own = sequence->planes * plane_bytes(rom) + position * position_bytes(rom);
    picture_job job;
    job.rom = rom;
    job.plane_count = (uint32_t)sequence->planes / sequence->positions;
    job.planes = current + position * job.plane_count * plane_bytes(rom);
    job.current = (position_memory *)(current + own);
    job.previous = previous ? (const position_memory *)(previous + own) : NULL;
    return decode(&job, &decoder->unpacker, clip, frame->planes[position]);
}

dlpc_result dlpc_decode_rest_picture(dlpc_decoder *decoder, const dlpc_rom *rom,
                                     const dlpc_rom_clip *clip, uint32_t offset, uint8_t *memory)
{
    picture_job job;
    job.rom = rom;
    job.planes = memory;
    job.plane_count = 1;
    job.current = (position_memory *)(memory + plane_bytes(rom));
    job.previous = NULL;
    return decode(&job, &decoder->unpacker, clip, offset);
}

#include "preview/render/mirrors.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

static void add_slot(dlpc_exposure *exposure, const dlpc_slot *slot)
{
    exposure->lit_ticks += slot->lit_ticks;
    if (slot->invert)
        exposure->base_ticks += slot->lit_ticks;
    if (slot->plane < DLPC_MAX_PLANES)
        exposure->plane_ticks[slot->plane] += slot->invert ? 0 - slot->lit_ticks : slot->lit_ticks;
}

static void add_sequence(dlpc_mirrors *mirrors, const dlpc_sequence *sequence)
{
    double lit_ticks[2] = {0, 0};
    mirrors->positions = sequence->positions;
    mirrors->planes = sequence->planes;
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        const dlpc_slot *slot = &sequence->slots[i];
        if (slot->led == DLPC_LED_NONE || slot->position >= mirrors->positions)
            continue;
        mirrors->white |= slot->led == DLPC_LED_WHITE;
        lit_ticks[slot->position] += slot->lit_ticks;
        for (uint32_t colour = 0; colour < 3; colour++)
            if (slot->led == DLPC_LED_WHITE || slot->led == DLPC_LED_RED + colour)
                add_slot(&mirrors->exposure[slot->position][colour], slot);
    }
    if (lit_ticks[1] > 0) {
        mirrors->share[1] = (float)(lit_ticks[1] / (lit_ticks[0] + lit_ticks[1]));
        mirrors->share[0] = 1 - mirrors->share[1];
    }
    for (uint32_t position = 0; position < mirrors->positions; position++)
        for (uint32_t colour = 0; colour < 3; colour++)
            if (sequence->white_ticks[colour])
                mirrors->exposure[position][colour].lit_ticks =
                    sequence->white_ticks[colour] / mirrors->positions;
}

dlpc_status dlpc_mirrors_init(dlpc_mirrors *mirrors, const dlpc_array *array,
                              const dlpc_sequence *sequence, dlpc_error *error)
{
    *mirrors = (dlpc_mirrors){.array = *array, .positions = 1, .share = {1, 0}};
    if (sequence)
        add_sequence(mirrors, sequence);
    mirrors->light =
        calloc((size_t)mirrors->positions * array->rows * array->columns, 3 * sizeof(uint16_t));
    return mirrors->light ? DLPC_OK : dlpc_out_of_memory(error);
}

void dlpc_mirrors_free(dlpc_mirrors *mirrors)
{
    free(mirrors->light);
    mirrors->light = NULL;
}

/* Returns whether any bit is set. */
static bool add_plane_row(uint32_t *restrict ticks, const uint8_t *restrict bits, size_t bytes,
                          uint32_t plane_ticks)
{
    static const uint32_t mask[8] = {128, 64, 32, 16, 8, 4, 2, 1};
    bool any = false;
    for (size_t i = 0; i < bytes; i++, ticks += 8) {
        const uint32_t byte = bits[i];
        if (!byte)
            continue;
        any = true;
        for (size_t bit = 0; bit < 8; bit++)
            ticks[bit] += plane_ticks & (0 - (uint32_t)((byte & mask[bit]) != 0));
    }
    return any;
}

/* Fills one colour of a row that starts dark. Returns whether it may hold any light. */
static bool expose_row(const dlpc_mirrors *mirrors, const dlpc_exposure *exposure,
                       const uint8_t *bits, uint16_t *light)
{
    const size_t row_bytes = dlpc_row_bytes(&mirrors->array);
    const size_t plane_bytes = dlpc_plane_bytes(&mirrors->array);
    uint32_t ticks[DLPC_MAX_COLUMNS];
    memset(ticks, 0, row_bytes * 8 * sizeof *ticks);
    bool lit = exposure->base_ticks > 0;
    for (uint32_t plane = 0; plane < mirrors->planes; plane++, bits += plane_bytes)
        if (exposure->plane_ticks[plane])
            lit |= add_plane_row(ticks, bits, row_bytes, exposure->plane_ticks[plane]);
    if (!lit || !exposure->lit_ticks)
        return false;
    const double scale = (double)UINT16_MAX / exposure->lit_ticks;
    for (size_t column = 0; column < mirrors->array.columns; column++)
        light[column * 3] = dlpc_whole_light((ticks[column] + exposure->base_ticks) * scale);
    return true;
}

void dlpc_mirrors_expose(dlpc_mirrors *mirrors, const uint8_t *planes)
{
    const dlpc_array *array = &mirrors->array;
    for (uint32_t position = 0; position < mirrors->positions; position++) {
        for (uint32_t row = 0; row < array->rows; row++) {
            uint16_t *light = dlpc_mirrors_row(mirrors, position, row);
            if (!mirrors->dark[position][row])
                memset(light, 0, array->columns * sizeof *light * 3);
            bool lit = false;
            for (uint32_t colour = 0; colour < 3; colour++)
                lit |= expose_row(mirrors, &mirrors->exposure[position][colour],
                                  planes + row * dlpc_row_bytes(array), light + colour);
            mirrors->dark[position][row] = !lit;
        }
    }
}

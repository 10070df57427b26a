#include "preview/render/lettering.h"

#include <string.h>

enum {
    GLYPH_COLUMNS = 5,
    GLYPH_ADVANCE = 6,
};

static const char glyph_names[] = "0123456789.%ADELNOTUY-m";
/* A byte a column, with the top dot in bit 0. */
static const uint8_t glyphs[][GLYPH_COLUMNS] = {
    {62, 65, 65, 65, 62},  {0, 66, 127, 64, 0},   {98, 81, 73, 73, 70},  {34, 65, 73, 73, 54},
    {24, 20, 18, 127, 16}, {39, 69, 69, 69, 57},  {62, 73, 73, 73, 50},  {1, 1, 113, 13, 3},
    {54, 73, 73, 73, 54},  {38, 73, 73, 73, 62},  {0, 96, 96, 0, 0},     {35, 19, 8, 100, 98},
    {126, 9, 9, 9, 126},   {127, 65, 65, 65, 62}, {127, 73, 73, 73, 65}, {127, 64, 64, 64, 64},
    {127, 4, 8, 16, 127},  {62, 65, 65, 65, 62},  {1, 1, 127, 1, 1},     {63, 64, 64, 64, 63},
    {3, 4, 120, 4, 3},     {0, 8, 8, 8, 8},       {124, 4, 120, 4, 120},
};

uint32_t dlpc_text_columns(const char *text)
{
    return *text ? (uint32_t)strlen(text) * GLYPH_ADVANCE - 1 : 0;
}

bool dlpc_text_dot(const char *text, uint32_t column, uint32_t row)
{
    const char *name = strchr(glyph_names, text[column / GLYPH_ADVANCE]);
    const uint32_t within = column % GLYPH_ADVANCE;
    return name && within < GLYPH_COLUMNS && glyphs[name - glyph_names][within] >> row & 1;
}

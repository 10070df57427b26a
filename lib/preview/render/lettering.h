/* A 5 by 7 dot font, with just the characters that the legends and scales of dumps need. */
#ifndef DLPC_PREVIEW_RENDER_LETTERING_H
#define DLPC_PREVIEW_RENDER_LETTERING_H

#include <stdbool.h>
#include <stdint.h>

enum {
    DLPC_TEXT_ROWS = 7
};

uint32_t dlpc_text_columns(const char *text);

/* Whether a dot within the text's columns and rows is inked. Unknown characters are blank. */
bool dlpc_text_dot(const char *text, uint32_t column, uint32_t row);

#endif

/* What the kinds of value share. */
#ifndef DLPC_CONFIG_FIELD_H
#define DLPC_CONFIG_FIELD_H

#include "config/table.h"

#include <stdio.h>
#include <string.h>

static inline void dlpc_field_put(const dlpc_setting *row, dlpc_settings *settings,
                                  const void *value)
{
    memcpy((uint8_t *)settings + row->offset, value, row->bytes);
}

static inline void dlpc_field_get(const dlpc_setting *row, const dlpc_settings *settings,
                                  void *value)
{
    memcpy(value, (const uint8_t *)settings + row->offset, row->bytes);
}

static inline void dlpc_print_word(char text[DLPC_VALUE_TEXT_BYTES], const char *word)
{
    snprintf(text, DLPC_VALUE_TEXT_BYTES, "%s", word);
}

/* Reads exactly `count` numbers within the row's range. */
dlpc_status dlpc_field_numbers(const dlpc_setting *row, const char *text, bool whole,
                               double *numbers, size_t count, dlpc_error *error);

#endif

/* What Intel HEX and S-records share: a record is a line of hex digit pairs behind a mark. */
#ifndef DLPC_FORMATS_IHEX_RECORD_TEXT_H
#define DLPC_FORMATS_IHEX_RECORD_TEXT_H

#include "base/buffer.h"

enum {
    DLPC_RECORD_DATA_BYTES = 32,   /* in each record that is written, except the last */
    DLPC_RECORD_LINES_BYTES = 128, /* room for one such record and a short one before it */
    DLPC_RECORD_ORIGIN_STEP = 4096,
};

typedef struct dlpc_record_reader {
    const char *format_name; /* for errors */
    const uint8_t *at;
    const uint8_t *end;
    size_t line;
} dlpc_record_reader;

/* Starts at the first record, after any byte order mark, white space and comments. */
dlpc_record_reader dlpc_record_reader_start(const char *format_name, const uint8_t *text,
                                            size_t bytes);
void dlpc_record_skip_space(dlpc_record_reader *reader);

/* Each takes its characters from the text, and is false if they are not there. */
bool dlpc_record_take_mark(dlpc_record_reader *reader, char mark);
bool dlpc_record_take_bytes(dlpc_record_reader *reader, uint8_t *to, size_t count);

/* Fails with DLPC_BAD_INPUT, naming the reader's line. */
dlpc_status dlpc_record_fault(const dlpc_record_reader *reader, const char *cause,
                              dlpc_error *error);

typedef struct dlpc_record_sink {
    dlpc_buffer *flash; /* NULL: nothing is stored, and each record lowers `origin` to its own */
    uint64_t origin;    /* the address of the first byte of `flash` */
    size_t text_bytes;
} dlpc_record_sink;

/* Puts a record's data into the sink's flash, which grows with 0xFF to reach the address. */
dlpc_status dlpc_record_store(const dlpc_record_reader *reader, uint64_t address,
                              const uint8_t *data, size_t count, dlpc_record_sink *sink,
                              dlpc_error *error);

/* The sum modulo 256. */
uint8_t dlpc_record_sum(const uint8_t *data, size_t bytes);

typedef struct dlpc_record_lines {
    size_t bytes;
    uint8_t text[DLPC_RECORD_LINES_BYTES];
} dlpc_record_lines;

void dlpc_record_append_line(dlpc_record_lines *lines, const char *mark, const uint8_t *record,
                             size_t bytes);

#endif

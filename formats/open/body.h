/* Writes a clip's body to the end of an output: plane records, each stored once, frame records, and
 * the frame table. */
#ifndef DLPC_FORMATS_OPEN_BODY_H
#define DLPC_FORMATS_OPEN_BODY_H

#include "dlpc/output.h"
#include "formats/open/catalog.h"

/* In place of an offset, for a plane that is all off. */
#define DLPC_BODY_BLANK UINT32_MAX

typedef struct dlpc_body dlpc_body;

dlpc_status dlpc_body_create(dlpc_body **body, dlpc_output *output, dlpc_error *error);
void dlpc_body_destroy(dlpc_body **body);

/* Of the record that holds a payload. */
uint32_t dlpc_record_bytes(size_t payload_bytes);

/* Writes a plane's or a picture's record unless the body has an equal one, and gives its offset. */
dlpc_status dlpc_body_add_plane(dlpc_body *body, const dlpc_buffer *payload, uint32_t *offset,
                                dlpc_error *error);

/* Writes a frame record and gives its offset. It is not shown until dlpc_body_show(). */
dlpc_status dlpc_body_add_frame(dlpc_body *body, const uint32_t *planes, uint32_t count,
                                uint32_t *record, dlpc_error *error);
void dlpc_body_show(dlpc_body *body, uint32_t record, uint32_t repeats);

/* Writes the frame table, and sets the entry's bytes, crc, frames and frame_table. */
dlpc_status dlpc_body_finish(dlpc_body *body, dlpc_openfmt_clip *entry, dlpc_error *error);

#endif

#include "formats/open/body.h"

#include "base/bytes.h"
#include "base/error.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    FIRST_CAPACITY = 1024,
    MAX_NUMBER_BYTES = 5
};

/* A cell of the hash table of plane records. */
typedef struct known_record {
    uint32_t crc;
    uint32_t end; /* its offset plus 1; 0 in an empty cell */
} known_record;

struct dlpc_body {
    dlpc_output *output;
    off_t start;
    uint32_t bytes;
    uint32_t crc;
    dlpc_buffer record;
    dlpc_buffer frame_table;
    known_record *known;
    size_t known_count;
    size_t capacity; /* a power of two */
};

dlpc_status dlpc_body_create(dlpc_body **body, dlpc_output *output, dlpc_error *error)
{
    *body = calloc(1, sizeof **body);
    if (!*body)
        return dlpc_out_of_memory(error);
    (*body)->output = output;
    (*body)->start = ftello(dlpc_output_stream(output));
    return DLPC_OK;
}

void dlpc_body_destroy(dlpc_body **body)
{
    if (!*body)
        return;
    dlpc_buffer_free(&(*body)->record);
    dlpc_buffer_free(&(*body)->frame_table);
    free((*body)->known);
    free(*body);
    *body = NULL;
}

static dlpc_status append(dlpc_body *self, const dlpc_buffer *bytes, dlpc_error *error)
{
    if (bytes->failed)
        return dlpc_out_of_memory(error);
    if (bytes->bytes >= UINT32_MAX - self->bytes)
        return dlpc_fail(
            error, DLPC_NO_FIT,
            "the clip needs more than 4 GiB, and a flash holds at most %u MiB; shorten "
            "it with --duration, or lower --fps or --quality",
            (uint32_t)(DLPC_MAX_FLASH_BYTES >> 20));
    self->bytes += (uint32_t)bytes->bytes;
    self->crc = (uint32_t)crc32_z(self->crc, bytes->data, bytes->bytes);
    return dlpc_output_write(self->output, bytes->data, bytes->bytes, error);
}

static void put_number(dlpc_buffer *out, uint32_t number)
{
    uint8_t bytes[MAX_NUMBER_BYTES];
    size_t count = 0;
    for (; number >= 0x80; number >>= 7)
        bytes[count++] = (uint8_t)(number | 0x80);
    bytes[count++] = (uint8_t)number;
    dlpc_buffer_append(out, bytes, count);
}

uint32_t dlpc_record_bytes(size_t payload_bytes)
{
    size_t bytes = 1 + payload_bytes + DLPC_RECORD_CRC_BYTES;
    for (size_t number = payload_bytes; number >= 0x80; number >>= 7)
        bytes++;
    return (uint32_t)bytes;
}

static uint32_t seal(dlpc_buffer *record)
{
    const uint32_t crc = (uint32_t)crc32_z(0, record->data, record->bytes);
    uint8_t *at = dlpc_buffer_extend(record, DLPC_RECORD_CRC_BYTES);
    if (at)
        dlpc_put32(at, crc);
    return crc;
}

static bool grow(dlpc_body *self)
{
    const size_t capacity = self->capacity ? 2 * self->capacity : FIRST_CAPACITY;
    known_record *known = calloc(capacity, sizeof *known);
    if (!known)
        return false;
    for (size_t i = 0; i < self->capacity; i++) {
        size_t cell = self->known[i].crc;
        while (self->known[i].end && known[cell % capacity].end)
            cell++;
        if (self->known[i].end)
            known[cell % capacity] = self->known[i];
    }
    free(self->known);
    self->known = known;
    self->capacity = capacity;
    return true;
}

/* Equal checksums only suggest equal records, so the earlier one is read back. */
static bool is_stored_at(const dlpc_body *self, uint32_t offset)
{
    uint8_t block[4096];
    const int file = fileno(dlpc_output_stream(self->output));
    for (size_t done = 0; done < self->record.bytes; done += sizeof block) {
        const size_t left = self->record.bytes - done;
        const size_t count = left < sizeof block ? left : sizeof block;
        if (pread(file, block, count, self->start + offset + (off_t)done) != (ssize_t)count ||
            memcmp(block, self->record.data + done, count) != 0)
            return false;
    }
    return true;
}

dlpc_status dlpc_body_add_plane(dlpc_body *body, const dlpc_buffer *payload, uint32_t *offset,
                                dlpc_error *error)
{
    body->record.bytes = 0;
    put_number(&body->record, (uint32_t)payload->bytes);
    dlpc_buffer_append(&body->record, payload->data, payload->bytes);
    const uint32_t crc = seal(&body->record);
    if (payload->failed || body->record.failed ||
        (body->known_count * 4 >= body->capacity * 3 && !grow(body)))
        return dlpc_out_of_memory(error);
    size_t cell = crc % body->capacity;
    for (; body->known[cell].end; cell = (cell + 1) % body->capacity) {
        if (body->known[cell].crc != crc)
            continue;
        *offset = body->known[cell].end - 1;
        DLPC_TRY(dlpc_output_flush(body->output, error));
        if (is_stored_at(body, *offset))
            return DLPC_OK;
    }
    *offset = body->bytes;
    body->known[cell] = (known_record){crc, body->bytes + 1};
    body->known_count++;
    return append(body, &body->record, error);
}

dlpc_status dlpc_body_add_frame(dlpc_body *body, const uint32_t *planes, uint32_t count,
                                uint32_t *record, dlpc_error *error)
{
    *record = body->bytes;
    body->record.bytes = 0;
    for (uint32_t i = 0; i < count; i++)
        put_number(&body->record, planes[i] == DLPC_BODY_BLANK ? 0 : *record - planes[i]);
    seal(&body->record);
    return append(body, &body->record, error);
}

void dlpc_body_show(dlpc_body *body, uint32_t record, uint32_t repeats)
{
    uint8_t *at = dlpc_buffer_extend(&body->frame_table, (size_t)4 * repeats);
    for (size_t i = 0; at && i < repeats; i++)
        dlpc_put32(at + 4 * i, record);
}

dlpc_status dlpc_body_finish(dlpc_body *body, dlpc_openfmt_clip *entry, dlpc_error *error)
{
    entry->frame_table = body->bytes;
    entry->frames = (uint32_t)(body->frame_table.bytes / 4);
    DLPC_TRY(append(body, &body->frame_table, error));
    entry->bytes = body->bytes;
    entry->crc = body->crc;
    return dlpc_output_flush(body->output, error);
}

#include "preview/report/frame_store.h"

#include "base/error.h"

#include <libavutil/base64.h>
#include <stdlib.h>
#include <string.h>

enum {
    CLOSED = 31, /* halvings: no clip has 2^30 frames */
    PUNCTUATION_BYTES = 32,
    BASE64_BLOCK_BYTES = 3 * 1024,
};

struct dlpc_reel_entry {
    dlpc_reel_entry *next;
    uint32_t first;
    uint32_t frames;
    size_t cost_bytes;
    size_t bytes;
    uint8_t data[];
};

/* Whether one of these frames lies a whole number of strides from the poster. */
static bool is_kept(const dlpc_reel *reel, uint32_t first, uint32_t frames)
{
    const uint32_t stride = UINT32_C(1) << reel->halvings;
    return reel->halvings < CLOSED && ((reel->poster - first) & (stride - 1)) < frames;
}

bool dlpc_reel_wants(const dlpc_reel *reel, const dlpc_run *run)
{
    return is_kept(reel, run->first, run->frames);
}

static void thin_to(dlpc_reel *reel, uint32_t halvings)
{
    reel->halvings = halvings;
    for (dlpc_reel_entry **link = &reel->entries; *link;) {
        dlpc_reel_entry *entry = *link;
        if (is_kept(reel, entry->first, entry->frames)) {
            link = &entry->next;
            continue;
        }
        *link = entry->next;
        reel->used_bytes -= entry->cost_bytes;
        free(entry);
    }
}

static bool overflows(const dlpc_reel *reel)
{
    const bool lone = reel->entries && !reel->entries->next;
    return reel->used_bytes > reel->allowance_bytes &&
           !(lone && reel->used_bytes <= reel->lone_bytes);
}

dlpc_status dlpc_reel_add(dlpc_reel *reel, const dlpc_run *run, const dlpc_buffer *content,
                          dlpc_error *error)
{
    dlpc_reel_entry *entry = malloc(sizeof *entry + content->bytes);
    if (!entry)
        return dlpc_out_of_memory(error);
    const size_t written = dlpc_base64_bytes(content->bytes) + PUNCTUATION_BYTES;
    entry->next = reel->entries;
    entry->first = run->first;
    entry->frames = run->frames;
    entry->cost_bytes = written > reel->least_bytes ? written : reel->least_bytes;
    entry->bytes = content->bytes;
    memcpy(entry->data, content->data, content->bytes);
    reel->entries = entry;
    reel->used_bytes += entry->cost_bytes;
    while (overflows(reel))
        thin_to(reel, reel->halvings + 1);
    return DLPC_OK;
}

void dlpc_reel_close(dlpc_reel *reel)
{
    thin_to(reel, CLOSED);
}

void dlpc_write_base64(FILE *page, const uint8_t *data, size_t bytes)
{
    fputc('"', page);
    for (size_t done = 0; done < bytes; done += BASE64_BLOCK_BYTES) {
        char text[AV_BASE64_SIZE(BASE64_BLOCK_BYTES)];
        const size_t block = bytes - done < BASE64_BLOCK_BYTES ? bytes - done : BASE64_BLOCK_BYTES;
        fputs(av_base64_encode(text, sizeof text, data + done, (int)block), page);
    }
    fputc('"', page);
}

uint32_t dlpc_reel_write(const dlpc_reel *reel, FILE *page)
{
    uint32_t frames = 0;
    fputc('[', page);
    for (const dlpc_reel_entry *entry = reel->entries; entry; entry = entry->next) {
        fprintf(page, "[%u,%u,", entry->first, entry->frames);
        dlpc_write_base64(page, entry->data, entry->bytes);
        fputs(entry->next ? "],\n" : "]", page);
        frames += entry->frames;
    }
    fputc(']', page);
    return frames;
}

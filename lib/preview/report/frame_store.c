#include "preview/report/frame_store.h"

#include "base/error.h"
#include "base/light.h"

#include <libavutil/base64.h>
#include <stdlib.h>
#include <string.h>

enum {
    CLOSED = 31, /* this many halvings mark a closed store; no clip is long enough to need them */
    PUNCTUATION_BYTES = 32, /* an entry's brackets, quotes and two numbers */
    BASE64_BLOCK_BYTES = 3 * 1024,
    /* A frame counts as at least one byte for this many mirrors, which bounds the drawing time:
     * 10 MB of the page then hold at most 1.5 billion mirrors. */
    MIRRORS_PER_BYTE = 150,
};

struct dlpc_stored_frame {
    dlpc_stored_frame *next;
    uint32_t first;
    uint32_t frames;
    size_t cost_bytes;
    size_t bytes;
    uint8_t data[];
};

dlpc_frame_store dlpc_frame_store_of(const dlpc_image *image, uint32_t clip, size_t allowance_bytes)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_sequence *sequence = dlpc_sequence_of_clip(image, clip);
    const size_t least = dlpc_mirror_count(&info->settings.part.array) *
                         (sequence ? sequence->positions : 1) / MIRRORS_PER_BYTE;
    return (dlpc_frame_store){.poster = dlpc_poster_frame(info->clips[clip].frames),
                              .allowance_bytes = allowance_bytes,
                              .least_bytes = least < allowance_bytes ? least : allowance_bytes,
                              .halvings = allowance_bytes ? 0 : CLOSED};
}

/* Whether one of these frames lies a whole number of strides from the poster. */
static bool is_kept(const dlpc_frame_store *store, uint32_t first, uint32_t frames)
{
    const uint32_t stride = UINT32_C(1) << store->halvings;
    return store->halvings < CLOSED && ((store->poster - first) & (stride - 1)) < frames;
}

bool dlpc_frame_store_wants(const dlpc_frame_store *store, const dlpc_run *run)
{
    return is_kept(store, run->first, run->frames);
}

static void thin_to(dlpc_frame_store *store, uint32_t halvings)
{
    store->halvings = halvings;
    for (dlpc_stored_frame **link = &store->entries; *link;) {
        dlpc_stored_frame *entry = *link;
        if (is_kept(store, entry->first, entry->frames)) {
            link = &entry->next;
            continue;
        }
        *link = entry->next;
        store->used_bytes -= entry->cost_bytes;
        free(entry);
    }
}

static bool overflows(const dlpc_frame_store *store)
{
    const bool lone = store->entries && !store->entries->next;
    return store->used_bytes > store->allowance_bytes &&
           !(lone && store->used_bytes <= store->lone_bytes);
}

dlpc_status dlpc_frame_store_add(dlpc_frame_store *store, const dlpc_run *run,
                                 const dlpc_buffer *content, dlpc_error *error)
{
    dlpc_stored_frame *entry = malloc(sizeof *entry + content->bytes);
    if (!entry)
        return dlpc_out_of_memory(error);
    const size_t written = dlpc_base64_bytes(content->bytes) + PUNCTUATION_BYTES;
    entry->next = store->entries;
    entry->first = run->first;
    entry->frames = run->frames;
    entry->cost_bytes = written > store->least_bytes ? written : store->least_bytes;
    entry->bytes = content->bytes;
    memcpy(entry->data, content->data, content->bytes);
    store->entries = entry;
    store->used_bytes += entry->cost_bytes;
    while (overflows(store))
        thin_to(store, store->halvings + 1);
    return DLPC_OK;
}

void dlpc_frame_store_close(dlpc_frame_store *store)
{
    thin_to(store, CLOSED);
}

void dlpc_write_base64(FILE *page, const char *prefix, const uint8_t *data, size_t bytes)
{
    fprintf(page, "\"%s", prefix);
    for (size_t done = 0; done < bytes; done += BASE64_BLOCK_BYTES) {
        char text[AV_BASE64_SIZE(BASE64_BLOCK_BYTES)];
        const size_t block = bytes - done < BASE64_BLOCK_BYTES ? bytes - done : BASE64_BLOCK_BYTES;
        fputs(av_base64_encode(text, sizeof text, data + done, (int)block), page);
    }
    fputc('"', page);
}

uint32_t dlpc_frame_store_write(const dlpc_frame_store *store, FILE *page)
{
    uint32_t frames = 0;
    fputc('[', page);
    for (const dlpc_stored_frame *entry = store->entries; entry; entry = entry->next) {
        fprintf(page, "[%u,%u,", entry->first, entry->frames);
        dlpc_write_base64(page, "", entry->data, entry->bytes);
        fputs(entry->next ? "],\n" : "]", page);
        frames += entry->frames;
    }
    fputc(']', page);
    return frames;
}

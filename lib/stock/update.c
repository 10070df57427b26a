#include "stock/update.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/stock/registers.h"
#include "stock/base.h"
#include "stock/rate.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

typedef struct updater {
    dlpc_stock_sink sink;
    uint8_t *at; /* where the sink writes */
    const dlpc_image *image;
    const dlpc_settings *settings;
    uint32_t clip;
    dlpc_stock_batch batch;
    dlpc_stock_map map;
} updater;

typedef struct gap {
    uint64_t address;
    uint64_t bytes;
} gap;

static dlpc_status find_number(const dlpc_image *image, const char *name, uint32_t *clip,
                               dlpc_error *error)
{
    for (*clip = 0; *clip <= image->info.clip_count; ++*clip) {
        char number[16];
        snprintf(number, sizeof number, "%u", *clip);
        if (strcmp(name, number) == 0)
            return DLPC_OK;
    }
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "%s: a stock image names its clips by number, so there can be no \"%s\"; give "
                     "the number of the clip to replace, or %u to add one",
                     image->path, name, image->info.clip_count);
}

/* Where a damaged clip ends is not known, so nothing near it is known to be free. */
static dlpc_status check_other_clips(const updater *self, dlpc_error *error)
{
    const dlpc_stock_state *states = dlpc_stock_describe(self->image)->clip_states;
    for (uint32_t clip = 0; clip < self->image->info.clip_count; clip++)
        if (clip != self->clip && states[clip] == DLPC_STOCK_DAMAGED)
            return dlpc_fail(error, DLPC_BAD_INPUT, "%s: clip %u is damaged; replace it first",
                             self->image->path, clip);
    return DLPC_OK;
}

/* The room from an address up to the next clip that stays. An erased clip keeps its first word, so
 * that its entry does not come to point into other data. */
static gap gap_at(const updater *self, uint64_t address)
{
    const dlpc_image_info *info = &self->image->info;
    uint64_t end = self->settings->flash.bytes;
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const dlpc_clip_info *clip = &info->clips[i];
        if (i != self->clip && clip->address < end &&
            (uint64_t)clip->address + (clip->bytes ? clip->bytes : 4) > address)
            end = clip->address;
    }
    return (gap){address, end > address ? end - address : 0};
}

/* Fills the places where the clip might start, and returns their number. */
static uint32_t list_gaps(const updater *self, gap gaps[DLPC_MAX_CLIPS + 3])
{
    const dlpc_image_info *info = &self->image->info;
    const uint32_t sector_bytes = self->settings->flash.sector_bytes;
    const uint64_t start = dlpc_stock_clips_start(self->image, self->map.clip_count, sector_bytes);
    uint32_t count = 0;
    const uint64_t own = self->clip < info->clip_count ? info->clips[self->clip].address : 0;
    if (own >= start && own % 4 == 0)
        gaps[count++] = gap_at(self, own);
    gaps[count++] = gap_at(self, start);
    for (uint32_t i = 0; i <= info->clip_count; i++) {
        const uint64_t end = i < info->clip_count
                                 ? (uint64_t)info->clips[i].address + info->clips[i].bytes + 1
                                 : dlpc_stock_used_end(self->image);
        if (end >= start)
            gaps[count++] = gap_at(self, dlpc_round_up(end, sector_bytes));
    }
    return count;
}

static bool is_erased(const dlpc_image *image, uint64_t address, uint64_t bytes)
{
    const uint64_t file_bytes = image->info.file_bytes;
    return address >= file_bytes ||
           dlpc_stock_range_state(dlpc_stock_flash_of(image), address,
                                  bytes < file_bytes - address ? bytes : file_bytes - address) ==
               DLPC_STOCK_ERASED;
}

/* Erased flash if there is enough; otherwise over the old clip, or over bytes that are not listed.
 */
static uint32_t choose_address(const updater *self, const gap *gaps, uint32_t count)
{
    const uint64_t bytes = self->batch.coded->bytes;
    for (uint32_t i = 0; i < count; i++)
        if (gaps[i].bytes >= bytes && is_erased(self->image, gaps[i].address, bytes))
            return (uint32_t)gaps[i].address;
    uint32_t first = 0;
    while (first + 1 < count && gaps[first].bytes < bytes)
        first++;
    dlpc_warn(self->batch.observer,
              "there is too little erased flash, so the clip overwrites what lay at 0x%" PRIX64,
              gaps[first].address);
    return (uint32_t)gaps[first].address;
}

static void list_clip(updater *self, uint32_t address)
{
    const dlpc_image_info *info = &self->image->info;
    const int32_t write = dlpc_stock_map_last_write(&self->map, DLPC_STOCK_CLIP_REGISTER);
    const bool named_at_power_up = self->clip < info->clip_count && write >= 0 &&
                                   self->map.writes[write].value == info->clips[self->clip].address;
    self->map.clips[self->clip] = dlpc_stock_entry_of(self->batch.coded, self->settings, address);
    if (named_at_power_up)
        dlpc_stock_set_power_up(&self->map, self->image, self->clip, self->settings->loop,
                                info->autoplay >= 0, self->batch.observer);
    uint32_t end = address + (uint32_t)self->batch.coded->bytes;
    for (uint32_t i = 0; i < info->clip_count; i++) {
        const dlpc_clip_info *clip = &info->clips[i];
        if (i != self->clip && !clip->erased && clip->address + clip->bytes > end)
            end = clip->address + clip->bytes;
    }
    dlpc_stock_finish_map(&self->map, self->image, end, self->batch.observer);
}

static dlpc_status copy_in(dlpc_stock_sink *sink, const uint8_t *data, size_t bytes,
                           dlpc_error *error)
{
    (void)error;
    updater *self = (updater *)sink;
    memcpy(self->at, data, bytes);
    self->at += bytes;
    return DLPC_OK;
}

static dlpc_status fill_flash(updater *self, uint32_t address, dlpc_buffer *flash,
                              dlpc_error *error)
{
    const size_t old_bytes = self->image->info.file_bytes;
    const size_t end = address + self->batch.coded->bytes;
    if (!dlpc_buffer_extend(flash, end > old_bytes ? end : old_bytes))
        return dlpc_out_of_memory(error);
    memcpy(flash->data, self->image->data, old_bytes);
    memset(flash->data + old_bytes, 0xFF, flash->bytes - old_bytes);
    dlpc_stock_map_store(&self->map, flash->data);
    self->at = flash->data + address;
    return dlpc_stock_emit(self->batch.coded, self->batch.store, address,
                           self->settings->stock.tables_first, &self->sink, error);
}

static dlpc_status update(updater *self, dlpc_buffer *flash, dlpc_error *error)
{
    dlpc_stock_batch *batch = &self->batch;
    gap gaps[DLPC_MAX_CLIPS + 3];
    const uint32_t count = list_gaps(self, gaps);
    for (uint32_t i = 0; i < count; i++)
        if (gaps[i].bytes > batch->limit)
            batch->limit = gaps[i].bytes;
    DLPC_TRY(dlpc_stock_batch_encode(batch, error));
    if (batch->end > batch->limit)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: the clip needs %" PRIu64 " bytes and the largest free stretch of "
                         "flash has %" PRIu64 "; %s",
                         self->image->path, batch->end, batch->limit,
                         dlpc_stock_batch_advice(batch));
    const uint32_t address = choose_address(self, gaps, count);
    list_clip(self, address);
    return fill_flash(self, address, flash, error);
}

dlpc_status dlpc_stock_update(const dlpc_image *image, const dlpc_job_clip *clip,
                              dlpc_observer *observer, dlpc_buffer *flash, dlpc_clip_result *result,
                              dlpc_error *error)
{
    updater self = {.sink = {copy_in}, .image = image, .settings = &clip->settings};
    DLPC_TRY(dlpc_stock_check_settings(&clip->settings, error));
    DLPC_TRY(find_number(image, clip->name, &self.clip, error));
    const uint32_t count = image->info.clip_count + (self.clip == image->info.clip_count);
    DLPC_TRY(dlpc_stock_check_base(image, &clip->settings.stock, count, observer, error));
    DLPC_TRY(check_other_clips(&self, error));
    self.map = *dlpc_stock_map_of(image);
    self.map.clip_count = count;
    self.batch = (dlpc_stock_batch){.clips = clip,
                                    .count = 1,
                                    .settings = &clip->settings,
                                    .map = &self.map,
                                    .store = tmpfile(),
                                    .observer = observer};
    if (!self.batch.store)
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "cannot make a temporary file: %s; check that /tmp can be written",
                         strerror(errno));
    const dlpc_status status = update(&self, flash, error);
    if (status == DLPC_OK)
        *result = self.batch.coded->result;
    fclose(self.batch.store);
    dlpc_stock_batch_free(&self.batch);
    return status;
}

#include "targets/stock/reader.h"

#include "base/error.h"
#include "formats/stock/clip.h"
#include "sequence/duty.h"
#include "targets/stock/listing.h"

#include <stdlib.h>

typedef struct stock_reader {
    dlpc_reader reader;
    dlpc_stock_info info;
    dlpc_stock_map map;
    dlpc_stock_state states[DLPC_MAX_CLIPS];
    dlpc_stock_plane stored;
    uint8_t planes[DLPC_STOCK_MAX_PLANES * DLPC_STOCK_MAX_PLANE_BYTES];
} stock_reader;

static stock_reader *reader_of(const dlpc_image *image)
{
    return image->info.target == DLPC_TARGET_STOCK ? (stock_reader *)image->reader : NULL;
}

const dlpc_stock_map *dlpc_stock_map_of(const dlpc_image *image)
{
    const stock_reader *self = reader_of(image);
    return self ? &self->map : NULL;
}

const dlpc_stock_info *dlpc_stock_describe(const dlpc_image *image)
{
    const stock_reader *self = reader_of(image);
    return self ? &self->info : NULL;
}

const char *dlpc_stock_state_name(dlpc_stock_state state)
{
    static const char *const names[] = {"present", "erased", "absent", "damaged"};
    return names[state <= DLPC_STOCK_DAMAGED ? state : DLPC_STOCK_DAMAGED];
}

static dlpc_status damaged(uint32_t clip, uint32_t index, dlpc_error *error)
{
    const dlpc_error cause = *error;
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "clip %u is damaged: frame %u: %s; read or build the image again", clip, index,
                     cause.message);
}

static dlpc_status locate(const dlpc_image *image, uint32_t clip, uint32_t index,
                          dlpc_stock_frame *frame, dlpc_error *error)
{
    const dlpc_clip_info *info = &image->info.clips[clip];
    if (info->erased)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "clip %u at 0x%X is listed but %s; choose another with --clip", clip,
                         info->address, dlpc_stock_state_name(reader_of(image)->states[clip]));
    if (dlpc_stock_locate(image, info->address, index, frame, error) != DLPC_OK)
        return damaged(clip, index, error);
    return DLPC_OK;
}

/* `rows` may be NULL, to check the frame alone. */
static dlpc_status decode(const dlpc_image *image, uint32_t clip, uint32_t index,
                          const dlpc_stock_frame *frame, uint8_t *rows, dlpc_error *error)
{
    dlpc_stock_plane *stored = &reader_of(image)->stored;
    for (uint32_t plane = 0; plane < frame->planes; plane++) {
        if (dlpc_stock_frame_decode(dlpc_stock_flash_of(image), frame, plane, stored, error) !=
            DLPC_OK)
            return damaged(clip, index, error);
        if (rows)
            dlpc_stock_plane_to_rows(stored, &image->info.settings,
                                     rows + plane *
                                                dlpc_plane_bytes(&image->info.settings.part.array));
    }
    return DLPC_OK;
}

static dlpc_status read_frame(dlpc_image *image, uint32_t clip, uint32_t index, dlpc_planes *planes,
                              dlpc_error *error)
{
    uint8_t *rows = reader_of(image)->planes;
    dlpc_stock_frame frame;
    DLPC_TRY(locate(image, clip, index, &frame, error));
    DLPC_TRY(decode(image, clip, index, &frame, rows, error));
    *planes = (dlpc_planes){.bits = rows, .count = frame.planes, .record = frame.table};
    return DLPC_OK;
}

static dlpc_status frame_bytes(dlpc_image *image, uint32_t clip, uint32_t *bytes, dlpc_error *error)
{
    uint32_t last_table = 0;
    for (uint32_t index = 0; index < image->info.clips[clip].frames; index++) {
        dlpc_stock_frame frame;
        DLPC_TRY(locate(image, clip, index, &frame, error));
        bytes[index] = frame.table == last_table ? 4 : frame.bytes;
        last_table = frame.table;
    }
    return DLPC_OK;
}

/* Names the first broken pointer of a clip that the listing found damaged. */
static dlpc_status explain_damage(const dlpc_image *image, uint32_t clip, dlpc_error *error)
{
    dlpc_stock_frame frame;
    for (uint32_t index = 0; index < image->info.clips[clip].frames; index++)
        DLPC_TRY(locate(image, clip, index, &frame, error));
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "clip %u is damaged: the clip list claims more frames than a file of this "
                     "size holds; read or build the image again",
                     clip);
}

dlpc_status dlpc_stock_verify_clip(const dlpc_image *image, uint32_t clip, dlpc_observer *observer,
                                   dlpc_error *error)
{
    if (reader_of(image)->states[clip] == DLPC_STOCK_DAMAGED)
        return explain_damage(image, clip, error);
    const uint32_t frames = image->info.clips[clip].frames;
    for (uint32_t index = 0; index < frames; index++) {
        dlpc_stock_frame frame;
        DLPC_TRY(locate(image, clip, index, &frame, error));
        DLPC_TRY(decode(image, clip, index, &frame, NULL, error));
        dlpc_progress(observer, "verifying", index + 1, frames);
    }
    return DLPC_OK;
}

/* A partial dump is still worth checking, so what is missing only draws a warning. */
static dlpc_status verify_block(const char *name, uint32_t address, dlpc_stock_state state,
                                dlpc_observer *observer, dlpc_error *error)
{
    if (state == DLPC_STOCK_DAMAGED)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s at 0x%X is damaged or cut short; read or build the image again", name,
                         address);
    if (state != DLPC_STOCK_PRESENT)
        dlpc_warn(observer, DLPC_WARN_INCOMPLETE_IMAGE, "%s at 0x%X is %s", name, address,
                  dlpc_stock_state_name(state));
    return DLPC_OK;
}

static dlpc_status verify_blocks(const dlpc_image *image, dlpc_observer *observer,
                                 dlpc_error *error)
{
    const dlpc_stock_map *map = &reader_of(image)->map;
    DLPC_TRY(verify_block("the default configuration", map->config_address, map->config_state,
                          observer, error));
    for (uint32_t i = 0; i < map->sequence_count; i++) {
        const uint32_t address = map->sequences[i].address;
        const dlpc_stock_state state =
            dlpc_stock_range_state(dlpc_stock_flash_of(image), address, DLPC_STOCK_SEQUENCE_BYTES);
        DLPC_TRY(verify_block("the sequence", address, state, observer, error));
    }
    return DLPC_OK;
}

static dlpc_status verify(dlpc_image *image, dlpc_observer *observer, dlpc_verdict *verdict,
                          dlpc_error *error)
{
    *verdict = (dlpc_verdict){0};
    DLPC_TRY(verify_blocks(image, observer, error));
    for (uint32_t clip = 0; clip < image->info.clip_count; clip++) {
        const dlpc_clip_info *info = &image->info.clips[clip];
        if (info->erased) {
            dlpc_warn(observer, DLPC_WARN_INCOMPLETE_IMAGE, "clip %u at 0x%X is %s", clip,
                      info->address, dlpc_stock_state_name(reader_of(image)->states[clip]));
            continue;
        }
        DLPC_TRY(dlpc_stock_verify_clip(image, clip, observer, error));
        verdict->frames += info->frames;
    }
    if (verdict->frames == 0)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it holds no clip that can be read; read or build the whole image again");
    return DLPC_OK;
}

/* A frame that does not decode leaves the clip without a duty; verify names it. */
static dlpc_status measure_duty(dlpc_image *image, uint32_t clip, dlpc_error *error)
{
    dlpc_clip_info *info = &image->info.clips[clip];
    dlpc_duty_map *map = NULL;
    DLPC_TRY(dlpc_duty_map_create(&map, &image->info.settings.part.array,
                                  &image->info.sequences[info->sequence], error));
    uint32_t index = 0;
    dlpc_planes planes;
    dlpc_error unused;
    for (; index < info->frames && read_frame(image, clip, index, &planes, &unused) == DLPC_OK;
         index++)
        dlpc_duty_map_add(map, planes.bits, 1);
    if (index == info->frames)
        info->duty = dlpc_duty_map_range(map);
    dlpc_duty_map_destroy(&map);
    return DLPC_OK;
}

static void destroy(dlpc_reader *reader)
{
    free(reader);
}

dlpc_status dlpc_stock_attach(dlpc_image *image, const dlpc_settings *learned, dlpc_error *error)
{
    const uint32_t address = dlpc_stock_map_find(dlpc_stock_flash_of(image));
    if (address == 0)
        return DLPC_OK;
    stock_reader *self = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->reader = (dlpc_reader){
        .read_frame = read_frame, .frame_bytes = frame_bytes, .verify = verify, .destroy = destroy};
    image->reader = &self->reader;
    const dlpc_stock_map *map = &self->map;
    DLPC_TRY(dlpc_stock_map_read(&self->map, dlpc_stock_flash_of(image), address, error));
    self->info = (dlpc_stock_info){map->sequences, map->sequence_count, map->writes,
                                   map->write_count, self->states};
    DLPC_TRY(dlpc_stock_list(image, map, learned, self->states, error));
    for (uint32_t clip = 0; image->info.sequences && clip < map->clip_count; clip++)
        if (self->states[clip] == DLPC_STOCK_PRESENT)
            DLPC_TRY(measure_duty(image, clip, error));
    return DLPC_OK;
}

#include "rom.h"

#include "fields.h"

dlpc_result dlpc_rom_read(const dlpc_rom *rom, uint32_t address, uint8_t *to, uint32_t count)
{
    if (!dlpc_lies_within(address, count, rom->flash->bytes))
        return DLPC_ROM_TRUNCATED;
    return rom->flash->read(rom->flash, address, to, count) ? DLPC_ROM_OK : DLPC_ROM_READ_FAILED;
}

/* Reads are compared by their CRCs, which needs no second buffer. A misread spoils the comparisons
 * on both sides of it, so the third is the first that is sure to agree. */
dlpc_result dlpc_rom_read_confirmed(const dlpc_rom *rom, uint32_t address, uint8_t *to,
                                    uint32_t count)
{
    uint32_t last_crc = 0;
    for (uint32_t reads = 0; reads <= DLPC_MOST_TRIES; reads++) {
        DLPC_ROM_TRY(dlpc_rom_read(rom, address, to, count));
        const uint32_t crc = dlpc_crc32(0, to, count);
        if (reads && crc == last_crc)
            return DLPC_ROM_OK;
        last_crc = crc;
    }
    return DLPC_ROM_READ_FAILED;
}

static dlpc_result check_span_once(const dlpc_rom *rom, dlpc_span span, uint32_t crc)
{
    uint8_t block[64];
    uint32_t computed = 0;
    if (!dlpc_lies_within(span.address, span.bytes, rom->flash->bytes))
        return DLPC_ROM_TRUNCATED;
    while (span.bytes) {
        const uint32_t count = span.bytes < sizeof block ? span.bytes : sizeof block;
        DLPC_ROM_TRY(dlpc_rom_read(rom, span.address, block, count));
        computed = dlpc_crc32(computed, block, count);
        span.address += count;
        span.bytes -= count;
    }
    return dlpc_crc32_compare(computed, crc);
}

dlpc_result dlpc_rom_check_span(const dlpc_rom *rom, dlpc_span span, uint32_t crc)
{
    dlpc_result result = DLPC_ROM_OK;
    uint32_t tries = 0;
    do
        result = check_span_once(rom, span, crc);
    while (dlpc_should_retry(result, &tries));
    return result;
}

/* Turns the offset in `field` into an address, if `bytes` from there are inside the catalog. */
static bool locate(const dlpc_rom *rom, const uint8_t *field, uint32_t bytes, uint32_t *address)
{
    *address = rom->catalog.address + dlpc_u32_at(field);
    return dlpc_lies_within(dlpc_u32_at(field), bytes, rom->catalog.bytes);
}

static bool locate_text(const dlpc_rom *rom, const uint8_t *field, dlpc_span *text)
{
    text->bytes = dlpc_u32_at(field + 4);
    return locate(rom, field, text->bytes, &text->address);
}

static bool is_plausible(const dlpc_rom *rom)
{
    return (dlpc_rom_is_video(rom) ? rom->profile == DLPC_OPEN_VIDEO
                                   : rom->profile <= DLPC_OPEN_STORE) &&
           rom->grid <= DLPC_OPEN_DIAMOND_ODD_LEFT && rom->columns &&
           rom->columns <= DLPC_OPEN_MAX_COLUMNS && rom->rows && rom->rows <= DLPC_OPEN_MAX_ROWS &&
           rom->tick_hz && rom->load_ticks && rom->read_bytes_per_s &&
           rom->sector_bytes >= DLPC_OPEN_SCAN_STEP &&
           !(rom->sector_bytes & (rom->sector_bytes - 1)) && rom->fpga_bytes <= rom->first_header &&
           rom->first_header <= rom->header &&
           (rom->header == rom->first_header ||
            rom->header - rom->first_header == rom->sector_bytes) &&
           rom->clip_stride >= DLPC_CLIP_BYTES &&
           (rom->autoplay < rom->clip_count || rom->autoplay == DLPC_OPEN_NO_AUTOPLAY);
}

static dlpc_result take_catalog(dlpc_rom *rom, const uint8_t *at)
{
    rom->profile = at[DLPC_CATALOG_AT_PROFILE];
    rom->grid = at[DLPC_CATALOG_AT_GRID];
    rom->columns = dlpc_u16_at(at + DLPC_CATALOG_AT_COLUMNS);
    rom->rows = dlpc_u16_at(at + DLPC_CATALOG_AT_ROWS);
    rom->row_bytes = (uint16_t)((rom->columns + 7U) / 8);
    rom->limit_c = dlpc_u16_at(at + DLPC_CATALOG_AT_LIMIT_C);
    rom->tick_hz = dlpc_u32_at(at + DLPC_CATALOG_AT_TICK_HZ);
    rom->load_ticks = dlpc_u32_at(at + DLPC_CATALOG_AT_LOAD_TICKS);
    rom->settle_ticks = dlpc_u32_at(at + DLPC_CATALOG_AT_SETTLE_TICKS);
    rom->read_bytes_per_s = dlpc_u32_at(at + DLPC_CATALOG_AT_READ_BYTES_PER_S);
    rom->sector_bytes = dlpc_u32_at(at + DLPC_CATALOG_AT_SECTOR_BYTES);
    rom->first_header = dlpc_u32_at(at + DLPC_CATALOG_AT_FIRST_HEADER);
    rom->fpga_bytes = dlpc_u32_at(at + DLPC_CATALOG_AT_FPGA_BYTES);
    rom->fpga_crc = dlpc_u32_at(at + DLPC_CATALOG_AT_FPGA_CRC);
    rom->clip_count = dlpc_u16_at(at + DLPC_CATALOG_AT_CLIP_COUNT);
    rom->clip_stride = dlpc_u16_at(at + DLPC_CATALOG_AT_CLIP_STRIDE);
    rom->sequence_count = dlpc_u16_at(at + DLPC_CATALOG_AT_SEQUENCE_COUNT);
    rom->autoplay = dlpc_u16_at(at + DLPC_CATALOG_AT_AUTOPLAY);
    const bool good =
        is_plausible(rom) &&
        locate(rom, at + DLPC_CATALOG_AT_CLIPS, (uint32_t)rom->clip_count * rom->clip_stride,
               &rom->clips) &&
        locate(rom, at + DLPC_CATALOG_AT_SEQUENCES,
               (uint32_t)rom->sequence_count * DLPC_SEQUENCE_BYTES, &rom->sequences) &&
        locate_text(rom, at + DLPC_CATALOG_AT_PART, &rom->part) &&
        locate_text(rom, at + DLPC_CATALOG_AT_METADATA, &rom->metadata) &&
        locate_text(rom, at + DLPC_CATALOG_AT_RECIPE, &rom->recipe);
    return good ? DLPC_ROM_OK : DLPC_ROM_MALFORMED;
}

/* A misread must not send the search on to the other copy, which during an update has other clips.
 */
dlpc_result dlpc_rom_open_at(dlpc_rom *rom, dlpc_flash *flash, uint32_t address)
{
    uint8_t at[DLPC_CATALOG_BYTES];
    rom->flash = flash;
    rom->header = address;
    if (!dlpc_lies_within(address, DLPC_HEADER_AT_MAJOR, flash->bytes))
        return DLPC_ROM_NOT_FOUND;
    DLPC_ROM_TRY(dlpc_rom_read_confirmed(rom, address, at, DLPC_HEADER_AT_MAJOR));
    for (uint32_t i = 0; i < DLPC_HEADER_AT_MAJOR; i++)
        if (at[i] != (uint8_t)DLPC_OPEN_MAGIC[i])
            return DLPC_ROM_NOT_FOUND;
    DLPC_ROM_TRY(dlpc_rom_read_confirmed(rom, address, at, DLPC_HEADER_BYTES));
    DLPC_ROM_TRY(dlpc_crc32_compare(dlpc_crc32(0, at, DLPC_HEADER_AT_CRC),
                                    dlpc_u32_at(at + DLPC_HEADER_AT_CRC)));
    rom->major = dlpc_u16_at(at + DLPC_HEADER_AT_MAJOR);
    rom->minor = dlpc_u16_at(at + DLPC_HEADER_AT_MINOR);
    rom->catalog.address = dlpc_u32_at(at + DLPC_HEADER_AT_CATALOG_ADDRESS);
    rom->catalog.bytes = dlpc_u32_at(at + DLPC_HEADER_AT_CATALOG_BYTES);
    if (rom->major > DLPC_ROM_NEWEST_MAJOR)
        return DLPC_ROM_TOO_NEW;
    if (rom->major < DLPC_OPEN_MAJOR || dlpc_u32_at(at + DLPC_HEADER_AT_OWN_ADDRESS) != address ||
        rom->catalog.bytes < DLPC_CATALOG_BYTES || rom->catalog.bytes > DLPC_OPEN_MAX_CATALOG_BYTES)
        return DLPC_ROM_MALFORMED;
    DLPC_ROM_TRY(
        dlpc_rom_check_span(rom, rom->catalog, dlpc_u32_at(at + DLPC_HEADER_AT_CATALOG_CRC)));
    DLPC_ROM_TRY(dlpc_rom_read_confirmed(rom, rom->catalog.address, at, DLPC_CATALOG_BYTES));
    return take_catalog(rom, at);
}

dlpc_result dlpc_rom_open(dlpc_rom *rom, dlpc_flash *flash)
{
    dlpc_result first_fault = DLPC_ROM_NOT_FOUND;
    for (uint32_t address = 0; address < flash->bytes && address < DLPC_OPEN_SCAN_LIMIT;
         address += DLPC_OPEN_SCAN_STEP) {
        const dlpc_result result = dlpc_rom_open_at(rom, flash, address);
        if (result == DLPC_ROM_OK || result == DLPC_ROM_TOO_NEW || result == DLPC_ROM_READ_FAILED)
            return result;
        if (first_fault == DLPC_ROM_NOT_FOUND)
            first_fault = result;
    }
    return first_fault;
}

dlpc_result dlpc_rom_get_sequence(const dlpc_rom *rom, uint32_t index, dlpc_rom_sequence *sequence)
{
    uint8_t at[DLPC_SEQUENCE_BYTES];
    if (index >= rom->sequence_count)
        return DLPC_ROM_MALFORMED;
    DLPC_ROM_TRY(
        dlpc_rom_read_confirmed(rom, rom->sequences + index * DLPC_SEQUENCE_BYTES, at, sizeof at));
    sequence->frame_ticks = dlpc_u32_at(at + DLPC_SEQUENCE_AT_FRAME_TICKS);
    sequence->slot_count = dlpc_u16_at(at + DLPC_SEQUENCE_AT_SLOT_COUNT);
    sequence->planes = at[DLPC_SEQUENCE_AT_PLANES];
    sequence->positions = at[DLPC_SEQUENCE_AT_POSITIONS];
    const bool good =
        locate(rom, at + DLPC_SEQUENCE_AT_SLOTS, (uint32_t)sequence->slot_count * DLPC_SLOT_BYTES,
               &sequence->slots) &&
        sequence->frame_ticks && sequence->slot_count &&
        sequence->slot_count <= DLPC_OPEN_MAX_SLOTS && sequence->planes &&
        sequence->planes <= DLPC_OPEN_MAX_PLANES &&
        (sequence->positions == 1 || (sequence->positions == 2 && !(sequence->planes & 1)));
    return good ? DLPC_ROM_OK : DLPC_ROM_MALFORMED;
}

dlpc_result dlpc_rom_get_slot(const dlpc_rom *rom, const dlpc_rom_sequence *sequence,
                              uint32_t index, dlpc_rom_slot *slot)
{
    uint8_t at[DLPC_SLOT_BYTES];
    if (index >= sequence->slot_count)
        return DLPC_ROM_OUT_OF_RANGE;
    DLPC_ROM_TRY(
        dlpc_rom_read_confirmed(rom, sequence->slots + index * DLPC_SLOT_BYTES, at, sizeof at));
    slot->duration_ticks = dlpc_u32_at(at + DLPC_SLOT_AT_DURATION_TICKS);
    slot->lit_ticks = dlpc_u32_at(at + DLPC_SLOT_AT_LIT_TICKS);
    slot->plane = at[DLPC_SLOT_AT_PLANE];
    slot->led = at[DLPC_SLOT_AT_LED];
    slot->invert = at[DLPC_SLOT_AT_INVERT] != 0;
    slot->position = at[DLPC_SLOT_AT_POSITION];
    const bool good =
        slot->duration_ticks >= rom->load_ticks && slot->duration_ticks <= sequence->frame_ticks &&
        (!slot->lit_ticks || (slot->led && dlpc_lies_within(rom->settle_ticks, slot->lit_ticks,
                                                            slot->duration_ticks))) &&
        (slot->plane < sequence->planes || slot->plane == DLPC_SLOT_NO_PLANE) &&
        slot->led <= DLPC_SLOT_LAST_LED && at[DLPC_SLOT_AT_INVERT] <= 1 &&
        slot->position < sequence->positions;
    return good ? DLPC_ROM_OK : DLPC_ROM_MALFORMED;
}

dlpc_result dlpc_rom_get_clip(const dlpc_rom *rom, uint32_t index, dlpc_rom_clip *clip)
{
    uint8_t at[DLPC_CLIP_AT_WHITE_TICKS]; /* the rest is for tools */
    const bool chained = dlpc_rom_is_1_1(rom);
    if (index >= rom->clip_count)
        return DLPC_ROM_OUT_OF_RANGE;
    DLPC_ROM_TRY(dlpc_rom_read_confirmed(rom, rom->clips + index * rom->clip_stride, at,
                                         chained ? sizeof at : DLPC_CLIP_BYTES));
    clip->body.address = dlpc_u32_at(at + DLPC_CLIP_AT_ADDRESS);
    clip->body.bytes = dlpc_u32_at(at + DLPC_CLIP_AT_BYTES);
    clip->crc = dlpc_u32_at(at + DLPC_CLIP_AT_CRC);
    clip->frames = dlpc_u32_at(at + DLPC_CLIP_AT_FRAMES);
    clip->frame_table = dlpc_u32_at(at + DLPC_CLIP_AT_FRAME_TABLE);
    clip->rest_record = dlpc_u32_at(at + DLPC_CLIP_AT_REST_RECORD);
    clip->rest_ms = dlpc_u32_at(at + DLPC_CLIP_AT_REST_MS);
    clip->sequence_index = dlpc_u16_at(at + DLPC_CLIP_AT_SEQUENCE);
    clip->loop = (at[DLPC_CLIP_AT_FLAGS] & DLPC_CLIP_LOOPS) != 0;
    clip->rest_planes = at[DLPC_CLIP_AT_REST_PLANES];
    clip->repeat = chained ? dlpc_u16_at(at + DLPC_CLIP_AT_REPEAT) : 0;
    clip->then = clip->repeat ? dlpc_u16_at(at + DLPC_CLIP_AT_THEN) : DLPC_CLIP_NO_THEN;
    if (!locate_text(rom, at + DLPC_CLIP_AT_NAME, &clip->name) ||
        (clip->then >= rom->clip_count && clip->then != DLPC_CLIP_NO_THEN) ||
        !dlpc_lies_within(clip->body.address, clip->body.bytes, UINT32_MAX) || !clip->frames ||
        clip->frame_table > clip->body.bytes ||
        clip->frames > (clip->body.bytes - clip->frame_table) / 4 ||
        clip->rest_planes > DLPC_OPEN_MAX_REST_PLANES)
        return DLPC_ROM_MALFORMED;
    return dlpc_rom_get_sequence(rom, clip->sequence_index, &clip->sequence);
}

/* Reads up to a NUL or the span's end, takes that off the span, and compares it with `text`. */
static dlpc_result take_word(const dlpc_rom *rom, dlpc_span *span, const char *text, bool *equal)
{
    *equal = true;
    for (uint8_t byte = 1; byte;) {
        byte = 0;
        if (span->bytes) {
            DLPC_ROM_TRY(dlpc_rom_read_confirmed(rom, span->address++, &byte, 1));
            span->bytes--;
        }
        *equal = *equal && byte == (uint8_t)*text++;
    }
    return DLPC_ROM_OK;
}

dlpc_result dlpc_rom_find_clip(const dlpc_rom *rom, const char *name, uint32_t *index)
{
    for (*index = 0;; ++*index) {
        dlpc_rom_clip clip;
        bool equal = false;
        DLPC_ROM_TRY(dlpc_rom_get_clip(rom, *index, &clip));
        DLPC_ROM_TRY(take_word(rom, &clip.name, name, &equal));
        if (equal)
            return DLPC_ROM_OK;
    }
}

dlpc_result dlpc_rom_find_metadata(const dlpc_rom *rom, const char *key, dlpc_span *value)
{
    dlpc_span rest = rom->metadata;
    while (rest.bytes) {
        bool found = false;
        bool empty = false;
        DLPC_ROM_TRY(take_word(rom, &rest, key, &found));
        if (!rest.bytes)
            return DLPC_ROM_MALFORMED;
        value->address = rest.address;
        DLPC_ROM_TRY(take_word(rom, &rest, "", &empty));
        value->bytes = rest.address - value->address - 1;
        if (found)
            return DLPC_ROM_OK;
    }
    return DLPC_ROM_OUT_OF_RANGE;
}

dlpc_result dlpc_rom_check_all(const dlpc_rom *rom)
{
    DLPC_ROM_TRY(dlpc_rom_check_span(rom, (dlpc_span){0, rom->fpga_bytes}, rom->fpga_crc));
    for (uint32_t i = 0; i < rom->clip_count; i++) {
        dlpc_rom_clip clip;
        DLPC_ROM_TRY(dlpc_rom_get_clip(rom, i, &clip));
        DLPC_ROM_TRY(dlpc_rom_check_span(rom, clip.body, clip.crc));
    }
    return DLPC_ROM_OK;
}

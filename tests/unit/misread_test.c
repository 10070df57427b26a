/* One bit that the flash gives wrongly, that once, must change nothing that the port sees. */
#include "small_image.h"
#include "suites.h"

#include "base/bytes.h"

#include <string.h>
#include <zlib.h>

#define NEVER UINT32_MAX

enum {
    SECTOR_BYTES = 4096,
    BODY_ADDRESS = 2 * SECTOR_BYTES,
    MOST_STEPS = 100,
    RANDOM_MISREADS = 40,

    /* Offsets in the written body. Each two of its frame records differ in one bit or in two. */
    PLANE_A = 0x00,
    PLANE_B = 0x10,
    PLANE_C = 0x20,
    RECORD_AB = 0x40,
    RECORD_BA = 0x50,
    RECORD_LATER = 0x60,
    RECORD_BLANK = 0x70,
    FRAME_TABLE = 0x80,
    BODY_BYTES = 0x98,

    /* Offsets in the written catalog. */
    CLIPS = 3,
    CLIP_ENTRIES = DLPC_CATALOG_BYTES,
    SEQUENCE_ENTRIES = CLIP_ENTRIES + CLIPS * DLPC_CLIP_BYTES_1_1,
    SLOT_ENTRIES = SEQUENCE_ENTRIES + 2 * DLPC_SEQUENCE_BYTES,
    NAMES = SLOT_ENTRIES + 4 * DLPC_SLOT_BYTES,
    METADATA = NAMES + CLIPS,
    CATALOG_BYTES = METADATA + 8,
};

/* A port that takes no time, so that every misread can be recovered from. */
typedef struct recorder {
    dlpc_port port;
    const uint8_t *flash;
    uint32_t given;   /* bytes so far */
    uint32_t misread; /* which of those is wrong */
    uint8_t wrong_bits;
    bool stays_unsteady; /* from then on, each read is wrong in a way of its own */
    uint32_t now;
    uint32_t rows_due;
    bool out_of_turn;
    uint32_t loaded; /* the CRC of the rows */
    uint32_t seen;   /* the CRC of every latch, light, move and answer */
    uint32_t lights;
} recorder;

static recorder board;
static dlpc_player player;
static uint8_t written[BODY_ADDRESS + BODY_BYTES];

static void see(uint32_t what, uint32_t value)
{
    const uint32_t words[] = {what, value, board.now};
    board.seen = (uint32_t)crc32(board.seen, (const uint8_t *)words, sizeof words);
}

static bool read_flash(dlpc_flash *flash, uint32_t address, uint8_t *to, uint32_t count)
{
    (void)flash;
    memcpy(to, board.flash + address, count);
    if (board.misread >= board.given && board.misread - board.given < count)
        to[board.misread - board.given] ^= board.wrong_bits;
    else if (board.stays_unsteady && board.misread < board.given)
        to[0] ^= (uint8_t)(++board.wrong_bits % 255 + 1);
    board.given += count;
    return true;
}

static void begin_load(dlpc_port *port, const dlpc_rom_slot *slot)
{
    (void)port, (void)slot;
    board.out_of_turn |= board.rows_due != 0;
    board.rows_due = player.rom.rows;
    board.loaded = 0;
}

static void load_row(dlpc_port *port, uint32_t row, const uint8_t *bits)
{
    (void)port;
    board.out_of_turn |= row != player.rom.rows - board.rows_due--;
    board.loaded = (uint32_t)crc32(board.loaded, bits, player.rom.row_bytes);
}

static void latch(dlpc_port *port)
{
    (void)port;
    board.out_of_turn |= board.rows_due != 0;
    see('L', board.loaded);
}

static void light(dlpc_port *port, uint8_t led, uint32_t start, uint32_t ticks)
{
    (void)port;
    board.lights += led != DLPC_PORT_LEDS_OFF;
    see(led, start);
    see(led, ticks);
}

static void park(dlpc_port *port, bool parked)
{
    (void)port;
    see('P', parked);
}

static void move(dlpc_port *port, uint8_t position)
{
    (void)port;
    see('M', position);
}

static uint32_t now(dlpc_port *port)
{
    (void)port;
    return board.now;
}

static bool wait_until(dlpc_port *port, uint32_t tick)
{
    (void)port;
    board.now = tick > board.now ? tick : board.now;
    return true;
}

static void power_up(const uint8_t *flash, uint32_t bytes, uint32_t misread, uint32_t bit)
{
    board = (recorder){.port = {.flash = {read_flash, bytes},
                                .begin_load = begin_load,
                                .load_row = load_row,
                                .latch = latch,
                                .light = light,
                                .park = park,
                                .now = now,
                                .wait_until = wait_until,
                                .move = move},
                       .flash = flash,
                       .misread = misread,
                       .wrong_bits = (uint8_t)(1 << bit)};
}

static dlpc_result play_until_parked(void)
{
    dlpc_result result = DLPC_ROM_OK;
    for (int i = 0; i < MOST_STEPS && result == DLPC_ROM_OK && player.state != DLPC_PLAYER_PARKED;
         i++)
        result = dlpc_player_step(&player);
    return result;
}

/* Opens the image, plays from power-up, and then plays a clip by its name. */
static dlpc_result use_image(const char *name)
{
    static uint8_t frames[SMALL_MEMORY_BYTES];
    uint32_t clip = 0;
    dlpc_span value = {0};
    dlpc_result result = dlpc_player_open(&player, &board.port, frames, sizeof frames);
    result = result ? result : play_until_parked();
    result = result ? result : dlpc_rom_find_metadata(&player.rom, "b", &value);
    see(value.address, value.bytes);
    result = result ? result : dlpc_rom_find_clip(&player.rom, name, &clip);
    result = result ? result : dlpc_player_play(&player, clip, DLPC_PLAY_ONCE);
    return result ? result : play_until_parked();
}

static void put_crc(uint8_t *at, uint32_t bytes)
{
    dlpc_put32(at + bytes, (uint32_t)crc32(0, at, bytes));
}

static void put_frame_record(uint8_t *body, uint32_t record, uint32_t first, uint32_t second)
{
    body[record] = (uint8_t)(record - first);
    body[record + 1] = (uint8_t)(record - second);
    put_crc(body + record, 2);
}

/* The planes are those of the worked example in the specification; C refers to the frame before. */
static void write_body(uint8_t *body, uint8_t profile)
{
    static const uint8_t a[] = {11, 0x14, 1, 1, 1, 3, 0x22, 0x3F, 0x3F, 0x22, 0xCF, 0xCF};
    static const uint8_t b[] = {8, 0x08, 0, 0x2A, 0xCC, 0x33, 2, 0, 0};
    static const uint8_t c[] = {8, 0x25, 0, 0x80, 1, 1, 2, 0x20, 0x1B};
    static const uint8_t table[] = {RECORD_AB,    RECORD_AB, RECORD_LATER,
                                    RECORD_BLANK, RECORD_BA, RECORD_AB};
    put_crc(memcpy(body + PLANE_A, a, sizeof a), sizeof a);
    put_crc(memcpy(body + PLANE_B, b, sizeof b), sizeof b);
    put_crc(memcpy(body + PLANE_C, c, sizeof c), sizeof c);
    put_frame_record(body, RECORD_AB, PLANE_A, PLANE_B);
    put_frame_record(body, RECORD_BA, PLANE_B, PLANE_A);
    put_frame_record(body, RECORD_LATER, profile == DLPC_OPEN_STORE ? PLANE_C : PLANE_B, PLANE_B);
    put_frame_record(body, RECORD_BLANK, RECORD_BLANK, PLANE_A);
    for (size_t i = 0; i < sizeof table; i++)
        dlpc_put32(body + FRAME_TABLE + 4 * i, table[i]);
}

/* The clips share the body. "c" plays once, "b" twice, and "a" once; then come rest and parking. */
static void write_clips(uint8_t *catalog)
{
    static const struct {
        uint32_t first_frame, frames;
        uint16_t repeat, then;
    } clips[CLIPS] = {{0, 4, 1, 1}, {4, 2, 2, 2}, {4, 1, 1, DLPC_CLIP_NO_THEN}};
    for (uint32_t i = 0; i < CLIPS; i++) {
        uint8_t *at = catalog + CLIP_ENTRIES + (size_t)i * DLPC_CLIP_BYTES_1_1;
        dlpc_put32(at + DLPC_CLIP_AT_ADDRESS, BODY_ADDRESS);
        dlpc_put32(at + DLPC_CLIP_AT_BYTES, BODY_BYTES);
        dlpc_put32(at + DLPC_CLIP_AT_FRAMES, clips[i].frames);
        dlpc_put32(at + DLPC_CLIP_AT_FRAME_TABLE, FRAME_TABLE + 4 * clips[i].first_frame);
        dlpc_put32(at + DLPC_CLIP_AT_REST_RECORD, RECORD_BA);
        dlpc_put32(at + DLPC_CLIP_AT_REST_MS, 4);
        at[DLPC_CLIP_AT_REST_PLANES] = 2;
        dlpc_put16(at + DLPC_CLIP_AT_SEQUENCE, i == 1);
        dlpc_put32(at + DLPC_CLIP_AT_NAME, NAMES + i);
        dlpc_put32(at + DLPC_CLIP_AT_NAME + 4, 1);
        dlpc_put16(at + DLPC_CLIP_AT_REPEAT, clips[i].repeat);
        dlpc_put16(at + DLPC_CLIP_AT_THEN, clips[i].then);
        catalog[NAMES + i] = (uint8_t)('c' - i);
    }
}

/* Two sequences of two slots; the second has pixel shift. */
static void write_sequences(uint8_t *catalog)
{
    for (size_t i = 0; i < 2; i++) {
        uint8_t *at = catalog + SEQUENCE_ENTRIES + i * DLPC_SEQUENCE_BYTES;
        dlpc_put32(at + DLPC_SEQUENCE_AT_SLOTS, (uint32_t)(SLOT_ENTRIES + i * 2 * DLPC_SLOT_BYTES));
        dlpc_put32(at + DLPC_SEQUENCE_AT_FRAME_TICKS, 2000);
        dlpc_put16(at + DLPC_SEQUENCE_AT_SLOT_COUNT, 2);
        at[DLPC_SEQUENCE_AT_PLANES] = 2;
        at[DLPC_SEQUENCE_AT_POSITIONS] = (uint8_t)(1 + i);
    }
    for (size_t i = 0; i < 4; i++) {
        uint8_t *at = catalog + SLOT_ENTRIES + i * DLPC_SLOT_BYTES;
        dlpc_put32(at + DLPC_SLOT_AT_DURATION_TICKS, 1000);
        dlpc_put32(at + DLPC_SLOT_AT_LIT_TICKS, 900U >> i);
        at[DLPC_SLOT_AT_PLANE] = i % 2;
        at[DLPC_SLOT_AT_LED] = (uint8_t)(1 + i);
        at[DLPC_SLOT_AT_INVERT] = i == 2;
        at[DLPC_SLOT_AT_POSITION] = i == 3;
    }
}

static void write_copy(uint32_t address, uint8_t profile, uint16_t autoplay)
{
    static const uint8_t metadata[] = {'c', 0, '1', 0, 'b', 0, '2', 0};
    uint8_t *header = written + address;
    uint8_t *catalog = header + DLPC_HEADER_BYTES;
    catalog[DLPC_CATALOG_AT_PROFILE] = profile;
    dlpc_put16(catalog + DLPC_CATALOG_AT_COLUMNS, 16);
    dlpc_put16(catalog + DLPC_CATALOG_AT_ROWS, 8);
    dlpc_put32(catalog + DLPC_CATALOG_AT_TICK_HZ, 1000000);
    dlpc_put32(catalog + DLPC_CATALOG_AT_LOAD_TICKS, 100);
    dlpc_put32(catalog + DLPC_CATALOG_AT_SETTLE_TICKS, 10);
    dlpc_put32(catalog + DLPC_CATALOG_AT_READ_BYTES_PER_S, 1000000);
    dlpc_put32(catalog + DLPC_CATALOG_AT_SECTOR_BYTES, SECTOR_BYTES);
    dlpc_put16(catalog + DLPC_CATALOG_AT_CLIP_COUNT, CLIPS);
    dlpc_put16(catalog + DLPC_CATALOG_AT_CLIP_STRIDE, DLPC_CLIP_BYTES_1_1);
    dlpc_put32(catalog + DLPC_CATALOG_AT_CLIPS, CLIP_ENTRIES);
    dlpc_put16(catalog + DLPC_CATALOG_AT_SEQUENCE_COUNT, 2);
    dlpc_put16(catalog + DLPC_CATALOG_AT_AUTOPLAY, autoplay);
    dlpc_put32(catalog + DLPC_CATALOG_AT_SEQUENCES, SEQUENCE_ENTRIES);
    dlpc_put32(catalog + DLPC_CATALOG_AT_METADATA, METADATA);
    dlpc_put32(catalog + DLPC_CATALOG_AT_METADATA + 4, sizeof metadata);
    memcpy(catalog + METADATA, metadata, sizeof metadata);
    write_clips(catalog);
    write_sequences(catalog);
    memcpy(header, DLPC_OPEN_MAGIC, DLPC_HEADER_AT_MAJOR);
    dlpc_put16(header + DLPC_HEADER_AT_MAJOR, 1);
    dlpc_put16(header + DLPC_HEADER_AT_MINOR, 1);
    dlpc_put32(header + DLPC_HEADER_AT_OWN_ADDRESS, address);
    dlpc_put32(header + DLPC_HEADER_AT_CATALOG_ADDRESS, address + DLPC_HEADER_BYTES);
    dlpc_put32(header + DLPC_HEADER_AT_CATALOG_BYTES, CATALOG_BYTES);
    dlpc_put32(header + DLPC_HEADER_AT_CATALOG_CRC, (uint32_t)crc32(0, catalog, CATALOG_BYTES));
    put_crc(header, DLPC_HEADER_AT_CRC);
}

/* The second copy starts another clip, as it may in the middle of an update. */
static void write_image(uint8_t profile)
{
    memset(written, 0, sizeof written);
    write_copy(0, profile, 0);
    write_copy(SECTOR_BYTES, profile, 2);
    write_body(written + BODY_ADDRESS, profile);
}

static recorder clean_run(const uint8_t *flash, uint32_t bytes, const char *name)
{
    power_up(flash, bytes, NEVER, 0);
    ck_assert_int_eq(use_image(name), DLPC_ROM_OK);
    ck_assert(player.state == DLPC_PLAYER_PARKED && !board.out_of_turn);
    return board;
}

static void expect_no_change(const recorder *clean, const char *name, uint32_t misread,
                             uint32_t bit)
{
    power_up(clean->flash, clean->port.flash.bytes, misread, bit);
    const dlpc_result result = use_image(name);
    /* Check logs each assertion that it passes, which would take most of the time. */
    if (result != DLPC_ROM_OK || board.seen != clean->seen || board.out_of_turn)
        ck_abort_msg("bit %u of byte %u: result %d, %s", bit, misread, result,
                     board.out_of_turn ? "rows out of turn" : "other calls of the port");
}

START_TEST(any_bit_of_any_byte_is_recovered_from)
{
    for (int profile = DLPC_OPEN_STREAM; profile <= DLPC_OPEN_STORE; profile++) {
        write_image((uint8_t)profile);
        const recorder clean = clean_run(written, sizeof written, "b");
        ck_assert_uint_eq(clean.lights, 2 * (4 + 2 * 2 + 1 + 2)); /* two slots in each frame */
        for (uint32_t misread = 0; misread < clean.given; misread++)
            for (uint32_t bit = 0; bit < 8; bit++)
                expect_no_change(&clean, "b", misread, bit);
    }
}
END_TEST

START_TEST(so_are_random_bits_of_packed_images)
{
    const dlpc_option options[] = {{"repeat", "1"}, {"set", "b=2"}, {"pixel-shift", "on"}, {0}};
    uint64_t seed = 1;
    for (int kind = 0; kind < SMALL_PROFILES; kind++) {
        small_image small = small_image_open(small_profiles[kind], options);
        const recorder clean = clean_run(small.flash.data, (uint32_t)small.flash.bytes, "still");
        ck_assert_uint_gt(clean.lights, 0);
        for (uint32_t i = 0; i < RANDOM_MISREADS; i++)
            expect_no_change(&clean, "still", next_random(&seed) % clean.given, i % 8);
        small_image_close(&small);
    }
}
END_TEST

START_TEST(a_flash_that_stays_unsteady_is_given_up_on)
{
    for (int profile = DLPC_OPEN_STREAM; profile <= DLPC_OPEN_STORE; profile++) {
        write_image((uint8_t)profile);
        const recorder clean = clean_run(written, sizeof written, "b");
        for (uint32_t misread = 0; misread < clean.given; misread += 7) {
            power_up(written, sizeof written, misread, 0);
            board.stays_unsteady = true;
            ck_assert_int_ne(use_image("b"), DLPC_ROM_OK);
            ck_assert_int_eq(player.state, DLPC_PLAYER_PARKED);
            ck_assert_uint_le(board.given, misread + 4 * CATALOG_BYTES);
        }
    }
}
END_TEST

Suite *misread_suite(void)
{
    const TTest *const tests[] = {any_bit_of_any_byte_is_recovered_from,
                                  so_are_random_bits_of_packed_images,
                                  a_flash_that_stays_unsteady_is_given_up_on, NULL};
    return suite_of("misread", tests);
}

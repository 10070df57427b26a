/* The firmware's player and the image reader on the same flash. What verifies must play, and both
 * must decode the same planes. The `decoder` target is this file with no_checksums.c. */
#include "fuzz.h"
#include "mock_port.h"

#include "base/bytes.h"
#include "targets/target.h"

#include <zlib.h>

/* An input is these bytes, and then the flash. */
enum {
    AT_CHOICES,
    AT_READS, /* in sixteens, before the flash fails; 0: it never does */
    AT_COMMANDS,
    AT_FLASH = AT_COMMANDS + 6,
};

enum {
    CHOOSE_BACKGROUND = 1,
    CHOOSE_SHORT_MEMORY = 2,
    CHOOSE_SEALED = 4,
    CHOOSE_LATE = 8, /* this and the next, from the fourth command on */
    CHOOSE_HOT = 16,
    /* For all clips together. It admits a plane that is longer than LZ4's window. */
    MOST_PLAYED_BYTES = 100000,
    LEAST_ROW_COST_BYTES = 8,
    MOST_MEMORY_BYTES = 1 << 20,
};

typedef struct rig {
    dlpc_player *player;
    mock_port mock;
    uint8_t *memory;
    uint32_t memory_bytes;
} rig;

/* Gives a header at 0 and its catalog true checksums, as the author of a hostile image would. */
static void seal(uint8_t *flash, size_t bytes)
{
    if (bytes < DLPC_HEADER_BYTES || flash[0] != DLPC_OPEN_MAGIC[0])
        return;
    const uint64_t address = dlpc_get32(flash + DLPC_HEADER_AT_CATALOG_ADDRESS);
    const uint32_t count = dlpc_get32(flash + DLPC_HEADER_AT_CATALOG_BYTES);
    if (address + count <= bytes)
        dlpc_put32(flash + DLPC_HEADER_AT_CATALOG_CRC, (uint32_t)crc32(0, flash + address, count));
    dlpc_put32(flash + DLPC_HEADER_AT_CRC, (uint32_t)crc32(0, flash, DLPC_HEADER_AT_CRC));
}

/* A few bytes can describe hours of blank frames. */
static bool is_quick(const dlpc_rom *rom)
{
    uint64_t played = 0;
    for (uint32_t i = 0; i < rom->clip_count && played <= MOST_PLAYED_BYTES; i++) {
        dlpc_rom_clip clip;
        if (dlpc_rom_get_clip(rom, i, &clip) != DLPC_ROM_OK)
            continue;
        const uint64_t planes = clip.sequence.planes + clip.sequence.slot_count;
        played += (planes * clip.frames + clip.rest_planes) * rom->rows *
                  (rom->row_bytes + LEAST_ROW_COST_BYTES);
    }
    return played <= MOST_PLAYED_BYTES && dlpc_player_memory_bytes(rom) <= MOST_MEMORY_BYTES;
}

static void look_up(const dlpc_rom *rom)
{
    uint32_t clip = 0;
    dlpc_span value;
    if (dlpc_rom_find_clip(rom, "b", &clip) == DLPC_ROM_OK)
        REQUIRE(clip < rom->clip_count);
    if (dlpc_rom_find_metadata(rom, "serial", &value) == DLPC_ROM_OK)
        REQUIRE((uint64_t)value.address + value.bytes <= rom->flash->bytes);
    dlpc_rom_check_all(rom);
}

/* Two bits each for what to do, the ending, the clip, and the steps that follow. */
static void obey(rig *self, uint32_t command)
{
    const dlpc_ending ending = (dlpc_ending)((command >> 2 & 3) % 3);
    const uint32_t clip = command >> 4 & 3;
    if (command % 4 == 1)
        dlpc_player_play(self->player, clip, ending);
    else if (command % 4 == 2)
        dlpc_player_queue(self->player, clip, ending);
    else if (command % 4 == 3)
        (ending == DLPC_PLAY_ONCE ? dlpc_player_rest : dlpc_player_stop)(self->player);
    for (uint32_t step = 0; step < command >> 6; step++)
        if (dlpc_player_step(self->player) != DLPC_ROM_OK)
            REQUIRE(self->mock.parked && !self->mock.decoding);
}

static void drive(rig *self, const uint8_t *input)
{
    const uint32_t lacking = input[AT_CHOICES] & CHOOSE_SHORT_MEMORY && self->memory_bytes ? 1 : 0;
    self->mock.reads_left = input[AT_READS] ? input[AT_READS] * 16U : UINT32_MAX;
    if (dlpc_player_open(self->player, &self->mock.port, self->memory,
                         self->memory_bytes - lacking) == DLPC_ROM_OK) {
        for (size_t i = AT_COMMANDS; i < AT_FLASH; i++) {
            const uint32_t trouble = i >= AT_COMMANDS + 3 ? input[AT_CHOICES] : 0;
            self->mock.late = trouble & CHOOSE_LATE;
            self->mock.array_c = trouble & CHOOSE_HOT ? 200 : 0;
            obey(self, input[i]);
        }
        dlpc_player_stop(self->player);
        look_up(&self->player->rom);
    }
    self->mock.reads_left = UINT32_MAX;
    self->mock.late = false;
    self->mock.array_c = 0;
}

static uint32_t add_slot(uint32_t crc, const dlpc_array *array, const dlpc_planes *planes,
                         const dlpc_slot *slot)
{
    const size_t bytes = dlpc_plane_bytes(array);
    static uint8_t loaded[MOST_PLAYED_BYTES];
    for (size_t i = 0; i < bytes; i++) {
        const uint8_t bits =
            slot->plane < planes->count ? planes->bits[slot->plane * bytes + i] : 0;
        loaded[i] = slot->invert ? (uint8_t)~bits : bits;
    }
    return (uint32_t)crc32(crc, loaded, (uint32_t)bytes);
}

static void compare_clip(rig *self, dlpc_image *image, uint32_t clip)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_sequence *sequence = &info->sequences[info->clips[clip].sequence];
    uint32_t expected = self->mock.loaded_crc = 0;
    REQUIRE(dlpc_player_play(self->player, clip, DLPC_PLAY_ONCE) == DLPC_ROM_OK);
    for (uint32_t frame = 0; frame < info->clips[clip].frames; frame++) {
        dlpc_planes planes;
        dlpc_error error;
        REQUIRE(dlpc_player_step(self->player) == DLPC_ROM_OK);
        REQUIRE(dlpc_image_read_frame(image, clip, frame, &planes, &error) == DLPC_OK);
        for (uint32_t i = 0; i < sequence->slot_count; i++)
            expected = add_slot(expected, &info->settings.part.array, &planes, &sequence->slots[i]);
    }
    REQUIRE(self->player->state == DLPC_PLAYER_RESTING && self->mock.loaded_crc == expected);
    REQUIRE(dlpc_player_step(self->player) == DLPC_ROM_OK);
}

static void read_and_compare(rig *self)
{
    dlpc_image *image = NULL;
    dlpc_error error;
    const dlpc_status status = dlpc_image_open_memory(&image, "fuzz", self->mock.flash,
                                                      self->mock.port.flash.bytes, NULL, &error);
    if (succeeded(status, &error) && image->info.target == DLPC_TARGET_OPEN &&
        read_whole_image(image)) {
        REQUIRE(dlpc_player_open(self->player, &self->mock.port, self->memory,
                                 self->memory_bytes) == DLPC_ROM_OK);
        for (uint32_t clip = 0; clip < image->info.clip_count; clip++)
            compare_clip(self, image, clip);
    }
    dlpc_image_close(&image);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    if (bytes < AT_FLASH)
        return 0;
    size_t flash_bytes = 0;
    uint8_t *flash = spread_over_flash(data + AT_FLASH, bytes - AT_FLASH, 0, &flash_bytes);
    if (data[AT_CHOICES] & CHOOSE_SEALED)
        seal(flash, flash_bytes);
    dlpc_player player;
    rig self = {.player = &player,
                .mock = mock_port_for(&player, flash, (uint32_t)flash_bytes,
                                      data[AT_CHOICES] & CHOOSE_BACKGROUND)};
    dlpc_rom rom;
    const bool opens = dlpc_rom_open(&rom, &self.mock.port.flash) == DLPC_ROM_OK;
    if (!opens || is_quick(&rom)) {
        self.memory_bytes = opens ? dlpc_player_memory_bytes(&rom) : 0;
        self.memory = self.memory_bytes ? malloc(self.memory_bytes) : NULL;
        drive(&self, data);
        read_and_compare(&self);
        free(self.memory);
    }
    free(flash);
    return 0;
}

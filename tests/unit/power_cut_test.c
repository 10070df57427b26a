/* Writes updates to a mock NOR flash, and cuts the power during and after every erase and write. */
#include "suites.h"

#include "base/buffer.h"
#include "dlpc/config.h"
#include "dlpc/content.h"
#include "dlpc/update.h"
#include "targets/target.h"

#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    SECTOR_BYTES = 4096,
    PAGE_BYTES = 256,
    FLASH_BYTES = 48 * SECTOR_BYTES,
    PICTURE_SIDE = 64,
};

typedef struct nor_flash {
    uint8_t cells[FLASH_BYTES];
} nor_flash;

/* One update on its way into the flash. */
typedef struct trial {
    uLong old_content;
    uLong new_content;
    bool is_new;
    uint32_t wrong_cuts; /* that left neither, or the old content after the new */
    uint32_t cuts;
    nor_flash chosen; /* as one cut left it, each cut of `chosen_step` being as likely */
    uint32_t chosen_step;
    uint32_t candidates;
    uint32_t step;
} trial;

/* Any name may be NULL. */
typedef struct change {
    const char *clip;
    size_t note_bytes; /* of metadata to set; 0: none */
    const char *remove;
    const char *autoplay;
    const char *then;        /* of `clip` */
    const char *measurement; /* the text of a file to calibrate with */
} change;

static nor_flash flash;
static trial now;
static uint64_t seed = 1;
static dlpc_error error;
static char folder[] = "/tmp/dlpc-power-XXXXXX";

static void expect_ok(dlpc_status status)
{
    if (status != DLPC_OK)
        ck_abort_msg("%s", error.message);
}

static uLong with_text(uLong sum, const char *text)
{
    return crc32_z(sum, (const Bytef *)text, strlen(text) + 1);
}

/* A checksum of the content hash, the metadata, the order of play and every plane that is decoded;
 * 0 if it fails. */
static uLong content_of(const uint8_t *cells)
{
    dlpc_image *image = NULL;
    if (dlpc_image_open_memory(&image, "flash", cells, FLASH_BYTES, NULL, &error) != DLPC_OK)
        return 0;
    const dlpc_image_info *info = dlpc_image_describe(image);
    uLong sum = with_text(1, info->autoplay < 0 ? "" : info->clips[info->autoplay].name);
    sum = with_text(sum, dlpc_image_content(image)->whole.text);
    for (uint32_t i = 0; i < info->metadata_count; i++)
        sum = with_text(with_text(sum, info->metadata[i].key), info->metadata[i].value);
    for (uint32_t i = 0; sum && i < info->clip_count; i++) {
        dlpc_planes planes;
        sum = with_text(sum, info->clips[i].then < 0 ? "" : info->clips[info->clips[i].then].name);
        sum = dlpc_image_read_frame(image, i, 0, &planes, &error) != DLPC_OK
                  ? 0
                  : crc32_z(with_text(sum, info->clips[i].name), planes.bits,
                            planes.count * dlpc_plane_bytes(&info->settings.part.array));
    }
    dlpc_image_close(&image);
    return sum;
}

static void cut_power(void)
{
    const uLong content = content_of(flash.cells);
    now.is_new |= content == now.new_content;
    now.wrong_cuts += content != (now.is_new ? now.new_content : now.old_content);
    now.cuts++;
    if (now.step == now.chosen_step && next_random(&seed) % ++now.candidates == 0)
        now.chosen = flash;
}

/* Part of the way through, an erase has raised only some bits, and a write has lowered only some.
 */
static void erase_sector(uint32_t address)
{
    uint8_t *cells = flash.cells + address;
    cells[next_random(&seed) % 512] = 0xFF;
    cut_power();
    for (size_t i = 0; i < SECTOR_BYTES; i++)
        cells[i] |= (uint8_t)next_random(&seed);
    cut_power();
    memset(cells, 0xFF, SECTOR_BYTES);
    cut_power();
}

static void write_page(uint32_t address, const uint8_t *data)
{
    uint8_t *cells = flash.cells + address;
    bool has_data = false;
    for (size_t i = 0; i < PAGE_BYTES; i++) {
        if (cells[i] != 0xFF)
            ck_abort_msg("write to the unerased cell %#zx", address + i);
        has_data |= data[i] != 0xFF;
    }
    if (!has_data)
        return;
    const size_t done = next_random(&seed) % PAGE_BYTES;
    memcpy(cells, data, done);
    cells[done] = data[done] | (uint8_t)next_random(&seed);
    cut_power();
    memcpy(cells, data, PAGE_BYTES);
    cut_power();
}

static void write_region(const dlpc_update_region *region, const uint8_t *image)
{
    now.step = region->step;
    const uint32_t end = region->address + region->sectors * SECTOR_BYTES;
    for (uint32_t at = region->address; at < end; at += PAGE_BYTES) {
        if (at % SECTOR_BYTES == 0)
            erase_sector(at);
        write_page(at, image + at);
    }
}

static void save(const char *path, const uint8_t *data, size_t bytes)
{
    FILE *file = fopen(path, "wb");
    ck_assert(file && fwrite(data, 1, bytes, file) == bytes);
    ck_assert_int_eq(fclose(file), 0);
}

static void load(nor_flash *to)
{
    dlpc_buffer file = {0};
    expect_ok(dlpc_buffer_read_file(&file, "image.bin", FLASH_BYTES, &error));
    ck_assert_uint_eq(file.bytes, FLASH_BYTES);
    memcpy(to->cells, file.data, FLASH_BYTES);
    dlpc_buffer_free(&file);
}

/* Noise above black, so that clips differ in size. */
static void draw_source(void)
{
    uint8_t pixels[PICTURE_SIDE * PICTURE_SIDE * 3] = {0};
    const size_t noisy = sizeof pixels / 4 + next_random(&seed) % (sizeof pixels * 3 / 4);
    for (size_t i = 0; i < noisy; i++)
        pixels[i] = (uint8_t)next_random(&seed);
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = PICTURE_SIDE,
                     .height = PICTURE_SIDE,
                     .format = PNG_FORMAT_RGB};
    ck_assert(png_image_write_to_file(&png, "a.png", 0, pixels, 0, NULL));
}

static void start_module(void)
{
    static const uint8_t bitstream[] = {0xFF, 0xFF, 0xFF, 0xFF, 0xAA, 0x99, 0x55, 0x66,
                                        0x30, 0x00, 0x80, 0x01, 0x00, 0x00, 0x00, 0x0D};
    static const dlpc_option options[] = {
        {"part", "DLP2021"},      {"columns", "64"}, {"rows", "64"},       {"output", "image.bin"},
        {"flash-size", "192KiB"}, {"pad", "on"},     {"fpga", "fpga.bin"}, {0}};
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    save("fpga.bin", bitstream, sizeof bitstream);
    draw_source();
    dlpc_job job;
    dlpc_pack_result result;
    expect_ok(dlpc_job_from_inputs(&job, (const char *const[]){"a.png", NULL}, options, &error));
    expect_ok(dlpc_pack(&job, NULL, &result, &error));
    dlpc_pack_result_free(&result);
    dlpc_job_free(&job);
    load(&flash);
}

static void end_module(void)
{
    ck_assert(!unlink("a.png") && !unlink("fpga.bin") && !unlink("image.bin") && !rmdir(folder));
}

/* Reads the flash back, and updates that. */
static dlpc_update_result plan(change asked, nor_flash *target)
{
    const char *clip = asked.clip;
    const size_t note_bytes = asked.note_bytes;
    static char note[3 * SECTOR_BYTES];
    for (size_t i = 0; i <= note_bytes; i++)
        note[i] = (char)(i < note_bytes ? 'a' + next_random(&seed) % 26 : 0);
    draw_source();
    save("image.bin", flash.cells, FLASH_BYTES);
    dlpc_image *image = NULL;
    expect_ok(dlpc_image_open(&image, "image.bin", NULL, &error));
    dlpc_update_request request = {.output = "image.bin",
                                   .settings = dlpc_image_describe(image)->settings,
                                   .clip_name = clip,
                                   .clip_source = clip ? "a.png" : NULL,
                                   .metadata = &(dlpc_metadata){"note", note},
                                   .metadata_count = note_bytes > 0,
                                   .reclaim = true,
                                   .remove = &asked.remove,
                                   .remove_count = asked.remove != NULL,
                                   .autoplay = asked.autoplay};
    snprintf(request.settings.then, sizeof request.settings.then, "%s",
             asked.then ? asked.then : "");
    if (asked.measurement) {
        request.calibrate = "unit.ini";
        save(request.calibrate, (const uint8_t *)asked.measurement, strlen(asked.measurement));
    }
    dlpc_update_result result;
    expect_ok(dlpc_update(image, &request, NULL, &result, &error));
    ck_assert(!request.calibrate || !unlink(request.calibrate));
    dlpc_image_close(&image);
    load(target);
    return result;
}

/* Returns the number of steps. With `interrupt`, the flash is left as a cut in one step left it. */
static uint32_t run_update(change asked, bool interrupt, bool backwards)
{
    static nor_flash target;
    dlpc_update_result result = plan(asked, &target);
    ck_assert(result.power_safe && result.region_count >= 2);
    const uint32_t steps = result.regions[result.region_count - 1].step;
    now = (trial){.old_content = content_of(flash.cells),
                  .new_content = content_of(target.cells),
                  .chosen_step = 1 + next_random(&seed) % steps};
    ck_assert(now.old_content && now.new_content && now.old_content != now.new_content);
    for (uint32_t i = 0; i < result.region_count; i++)
        write_region(&result.regions[backwards ? result.region_count - 1 - i : i], target.cells);
    ck_assert(memcmp(flash.cells, target.cells, FLASH_BYTES) == 0);
    if (interrupt)
        flash = now.chosen;
    dlpc_update_result_free(&result);
    return steps;
}

START_TEST(each_kind_of_update_survives_every_cut)
{
    static const struct {
        change asked;
        uint32_t steps;
    } updates[] = {
        {{.note_bytes = 8}, 2},                 /* the two headers */
        {{.clip = "b"}, 3},                     /* a clip before them */
        {{.clip = "a", .note_bytes = 8}, 4},    /* the old clip erased after them */
        {{.note_bytes = 5000}, 3},              /* the catalog leaves the headers' sectors */
        {{.clip = "b", .note_bytes = 9000}, 5}, /* clip and catalog both move */
        {{.autoplay = "b"}, 4},                 /* the catalog alone moves */
        {{.remove = "a"}, 4},
        {{.note_bytes = 8}, 3}, /* the catalog returns */
        {{.clip = "c", .then = "b", .autoplay = "c"}, 3},
        {{.autoplay = "none"}, 2},
        {{.clip = "d", .remove = "c", .autoplay = "d"}, 4},
        {{.remove = "b"}, 3}, /* its sectors are erased after the headers */
        {{.measurement = "led-flux = 13, 35, 5.3"}, 2},
        {{.measurement = "led-flux = 12, 37, 5", .note_bytes = 5000}, 3},
    };
    start_module();
    for (size_t i = 0; i < sizeof updates / sizeof *updates; i++) {
        ck_assert_uint_eq(run_update(updates[i].asked, false, false), updates[i].steps);
        ck_assert_msg(now.cuts && !now.wrong_cuts, "update %zu: %u of %u cuts", i, now.wrong_cuts,
                      now.cuts);
    }
    end_module();
}
END_TEST

static bool holds_clip(const char *name)
{
    dlpc_image *image = NULL;
    uint32_t clip = 0;
    expect_ok(dlpc_image_open_memory(&image, "flash", flash.cells, FLASH_BYTES, NULL, &error));
    const bool holds = dlpc_image_find_clip(image, name, &clip, &error) == DLPC_OK;
    dlpc_image_close(&image);
    return holds;
}

START_TEST(so_do_updates_of_a_flash_that_a_cut_left_behind)
{
    static const char *const clips[] = {NULL, "a", "b"};
    start_module();
    for (int i = 0; i < 40; i++) {
        change asked = {.clip = clips[next_random(&seed) % 3]};
        asked.note_bytes = next_random(&seed) % 3 ? 8 : 5000;
        asked.autoplay = next_random(&seed) % 2 ? "a" : "none";
        if (asked.clip != clips[2] && holds_clip("b") && next_random(&seed) % 2)
            asked.remove = "b";
        run_update(asked, true, false);
        ck_assert_msg(!now.wrong_cuts, "update %d: %u of %u cuts", i, now.wrong_cuts, now.cuts);
    }
    end_module();
}
END_TEST

START_TEST(the_mock_catches_a_wrong_order)
{
    start_module();
    run_update((change){.clip = "a"}, false, true);
    ck_assert_uint_gt(now.wrong_cuts, 0);
    end_module();
}
END_TEST

Suite *power_cut_suite(void)
{
    const TTest *const tests[] = {each_kind_of_update_survives_every_cut,
                                  so_do_updates_of_a_flash_that_a_cut_left_behind,
                                  the_mock_catches_a_wrong_order, NULL};
    return suite_of("power_cut", tests);
}

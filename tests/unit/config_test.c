#include "suites.h"

#include "config/ini_file.h"
#include "config/recipe.h"
#include "config/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static dlpc_error error;

static dlpc_settings part(const char *name)
{
    dlpc_settings settings;
    ck_assert_msg(dlpc_settings_for_part(&settings, name, &error) == DLPC_OK, "%s", error.message);
    return settings;
}

static dlpc_status set(dlpc_settings *settings, const char *key, const char *value)
{
    return dlpc_settings_apply(settings, (dlpc_option[]){{key, value}, {0}}, &error);
}

static dlpc_settings with(const char *key, const char *value)
{
    dlpc_settings settings = part("DLP2021");
    ck_assert_msg(set(&settings, key, value) == DLPC_OK, "%s", error.message);
    return settings;
}

static void expect_same(const dlpc_settings *a, const dlpc_settings *b, unsigned scopes)
{
    for (size_t i = 0; dlpc_key_at(i); i++) {
        char texts[2][DLPC_VALUE_TEXT_BYTES];
        dlpc_settings_text(a, dlpc_key_at(i), texts[0]);
        dlpc_settings_text(b, dlpc_key_at(i), texts[1]);
        if (dlpc_key_at(i)->scope & scopes)
            ck_assert_str_eq(texts[0], texts[1]);
    }
}

/* Awkward values, of every kind. */
static dlpc_settings unusual(void)
{
    dlpc_settings settings = part("DLP3310");
    const dlpc_option options[] = {
        {"fps", "30000/1001"},       {"color-duty", "33,33,33"},
        {"white-point", "E"},        {"corners", "0.1,0 0.9,0 1,1 0,1"},
        {"background", "#20a0ff"},   {"ceramic-temp", "-12.5"},
        {"derating", "50,70 95,41"}, {"flash-size", "1234567"},
        {"rotate", "-90"},           {"description", "Mine; \"quoted\" #1"},
        {"odd-rows", "left"},        {"sequences-crc", "4294967295"},
        {"pixel-shift", "off"},      {0}};
    ck_assert_msg(dlpc_settings_apply(&settings, options, &error) == DLPC_OK, "%s", error.message);
    settings.stock.learned = true;
    for (size_t i = 0; i < DLPC_STOCK_PLANES; i++) {
        settings.stock.led[i] = (dlpc_led)(i % 5);
        settings.stock.weight[i] = 1.0 / (double)(i + 3);
    }
    return settings;
}

START_TEST(presets_hold_the_data_sheets_arrays)
{
    static const struct {
        const char *name;
        uint32_t columns, rows;
        dlpc_grid grid;
    } sheets[] = {{"DLP2021AFQUQ1", 416, 468, DLPC_GRID_DIAMOND},
                  {"dlp3021-q1", 608, 684, DLPC_GRID_DIAMOND},
                  {"DLP3020", 608, 684, DLPC_GRID_DIAMOND},
                  {"dlp2010", 854, 480, DLPC_GRID_ORTHOGONAL},
                  {"DLP3310AFQM", 1368, 768, DLPC_GRID_ORTHOGONAL}};
    for (size_t i = 0; i < 5; i++) {
        const dlpc_settings settings = part(sheets[i].name);
        ck_assert_uint_eq(settings.part.array.columns, sheets[i].columns);
        ck_assert_uint_eq(settings.part.array.rows, sheets[i].rows);
        ck_assert_int_eq(settings.part.array.grid, sheets[i].grid);
        ck_assert_int_eq(settings.pixel_shift, i == 4);
        ck_assert(settings.flash.bytes == 256 << 20 && isnan(settings.thermal.lumens));
    }
}
END_TEST

START_TEST(every_initial_value_is_valid_and_every_text_reads_back)
{
    dlpc_settings settings = {0};
    const dlpc_settings odd = unusual();
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_setting *row = dlpc_setting_of(dlpc_key_at(i));
        char text[DLPC_VALUE_TEXT_BYTES];
        ck_assert_ptr_eq(dlpc_key_find(row->key.name), &row->key);
        if (!dlpc_settings_text(&odd, &row->key, text))
            continue;
        ck_assert_int_eq(row->kind->parse(row, row->key.initial, &settings, &error), DLPC_OK);
        ck_assert_int_eq(row->kind->parse(row, text, &settings, &error), DLPC_OK);
        ck_assert_mem_eq((const uint8_t *)&settings + row->offset,
                         (const uint8_t *)&odd + row->offset, row->bytes);
    }
}
END_TEST

START_TEST(values_mean_what_people_mean)
{
    ck_assert_uint_eq(with("flash-size", "512Mbit").flash.bytes, 64 << 20);
    ck_assert_uint_eq(with("Flash_Size", "1.5 mib").flash.bytes, 3 << 19);
    ck_assert_uint_eq(with("flash-size", "0x10000").flash.bytes, 65536);
    ck_assert_double_eq(with("start", "1:02.5").source.start_s, 62.5);
    ck_assert_double_eq(with("duration", "2 s").source.duration_s, 2);
    ck_assert_double_eq(with("brightness", "50%").picture.brightness, 50);
    ck_assert_double_eq(with("fps", "30000/1001").fps, 30000.0 / 1001);
    ck_assert_double_eq(with("colour-duty", "50, 20, 30").leds.duty[1], 20);
    ck_assert_uint_eq(with("bits", "6").bits[2], 6);
    ck_assert_uint_eq(with("rotate", "-90").picture.rotate, 270);
    ck_assert_uint_eq(with("load-ns", "0210000").part.load_ns, 210000);
    ck_assert_uint_eq(with("background", "#18f").source.background[1], 0x88);
    ck_assert_int_eq(with("dither", "Blue_Noise").dither, DLPC_DITHER_BLUE_NOISE);
    ck_assert(with("loop", "YES").loop && !with("rest", "0").rest);
}
END_TEST

START_TEST(doubtful_values_are_refused_with_a_mend)
{
    static const char *const cases[][3] = {
        {"fps", "29,97", "29.97"},
        {"fps", "nan", "not a number"},
        {"fps", "1/0", "not a number"},
        {"fps", "0", "out of range"},
        {"load-ns", "210.000", "thousands"},
        {"load-ns", "210,000", "thousands"},
        {"flash-size", "64Mb", "64MiB for bytes or 64Mbit"},
        {"flash-size", "4GiB", "out of range"},
        {"bits", "7,7", "R,G,B"},
        {"bits", "6.5", "whole"},
        {"crop", "100:100:0:0", "X,Y,W,H"},
        {"crop", "5,5,0,9", "width"},
        {"color-duty", "10,10,10", "100"},
        {"fit", "covr", "did you mean 'cover'"},
        {"rotate", "45", "0|90|180|270"},
        {"start", "1:75", "not a time"},
        {"corners", "0,0,1,1,1,0,0,1", "clockwise"},
        {"pixel-shift", "on", "actuator"},
        {"sector-size", "5000", "power of two"},
        {"columns", "none", "size"},
        {"red-xy", "0.7,0.3", "green-xy"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        dlpc_settings settings = part("DLP2021");
        ck_assert_msg(set(&settings, cases[i][0], cases[i][1]) == DLPC_BAD_USAGE, "%s",
                      cases[i][1]);
        ck_assert_msg(strstr(error.message, cases[i][0]) && strstr(error.message, cases[i][2]),
                      "%s", error.message);
    }
}
END_TEST

START_TEST(recipes_are_short_and_read_back)
{
    for (size_t i = 0; i <= dlpc_part_count(); i++) {
        dlpc_settings settings = unusual();
        const bool built_in = dlpc_settings_for_part_at(&settings, i, &error) == DLPC_OK;
        dlpc_buffer text = {0};
        dlpc_recipe_write(&settings, &text);
        ck_assert(!built_in || text.bytes < 400);
        dlpc_buffer_printf(&text, "key-of-a-later-release=1\n");
        dlpc_settings read;
        ck_assert_int_eq(dlpc_recipe_read(&read, (char *)text.data, text.bytes, &error), DLPC_OK);
        expect_same(&settings, &read, DLPC_SCOPES_RECORDED);
        dlpc_buffer_free(&text);
    }
}
END_TEST

/* Images of format 1.0 rely on these. */
START_TEST(an_empty_recipe_gives_the_formats_defaults)
{
    dlpc_settings read;
    ck_assert_int_eq(dlpc_recipe_read(&read, "", 0, &error), DLPC_OK);
    ck_assert(read.fps == 25 && read.picture.gamma == 2.2 && read.picture.brightness == 100);
    ck_assert(read.bits[0] == 7 && read.bits[1] == 7 && read.bits[2] == 6 && read.quality == 80);
    ck_assert(read.leds.duty[0] == 34 && read.leds.duty[1] == 40 && !read.leds.duty_given);
    ck_assert(read.part.tick_hz == 40000000 && read.part.load_ns == 210000 && read.rest);
    ck_assert(read.flash.bytes == 256 << 20 && read.leds.white_xy[0] == 0.3127);
}
END_TEST

START_TEST(damaged_text_is_read_or_refused)
{
    const dlpc_settings settings = unusual();
    uint64_t seed = 1;
    size_t refused = 0;
    for (int round = 0; round < 1000; round++) {
        dlpc_buffer text = {0};
        dlpc_recipe_write(&settings, &text);
        for (int i = 0; i < 3; i++)
            text.data[next_random(&seed) % text.bytes] = (uint8_t)next_random(&seed);
        dlpc_settings read;
        dlpc_ini ini = {0};
        const dlpc_status as_recipe =
            dlpc_recipe_read(&read, (char *)text.data, text.bytes, &error);
        const dlpc_status as_ini = dlpc_ini_parse(&ini, "x", text.data, text.bytes, &error);
        ck_assert(as_recipe <= DLPC_BAD_INPUT && as_ini <= DLPC_BAD_INPUT);
        refused += as_recipe != DLPC_OK;
        dlpc_ini_free(&ini);
        dlpc_buffer_free(&text);
    }
    ck_assert_uint_gt(refused, 0);
}
END_TEST

START_TEST(a_written_preset_loads_alone)
{
    char path[] = "/tmp/dlpc-preset-XXXXXX";
    ck_assert(close(mkstemp(path)) == 0);
    dlpc_settings settings = unusual();
    for (int custom = 0; custom < 2; custom++) {
        ck_assert(!custom || set(&settings, "part-name", "Mine") == DLPC_OK);
        ck_assert_int_eq(dlpc_preset_write(&settings, "Two\nlines", path, &error), DLPC_OK);
        dlpc_settings read;
        const dlpc_option options[] = {{"preset", path}, {0}};
        ck_assert_msg(dlpc_settings_load(&read, options, &error) == DLPC_OK, "%s", error.message);
        expect_same(&settings, &read, DLPC_SCOPES_RECORDED);
    }
    ck_assert(unlink(path) == 0);
}
END_TEST

START_TEST(clips_are_named_after_their_inputs)
{
    static const char *const inputs[] = {
        "a/logo.v2.mp4", "b/logo.v2.png", "x/shot_%04d.png", "frames/%d.tif",
        "caf\xE9.png",   "/tmp/.",        ".hidden",         NULL};
    static const char *const names[] = {"logo.v2", "logo.v2-2", "shot",   "frames",
                                        "caf_",    "tmp",       ".hidden"};
    const dlpc_option options[] = {{"part", "DLP2021"}, {"format", "hex"}, {0}};
    dlpc_job job;
    ck_assert_int_eq(dlpc_job_from_inputs(&job, inputs, options, &error), DLPC_OK);
    for (size_t i = 0; inputs[i]; i++)
        ck_assert_str_eq(job.clips[i].name, names[i]);
    ck_assert_str_eq(job.output, "logo.v2.hex");
    ck_assert_int_eq(job.autoplay, 0);
    dlpc_job_free(&job);
}
END_TEST

Suite *config_suite(void)
{
    const TTest *const tests[] = {
        presets_hold_the_data_sheets_arrays, every_initial_value_is_valid_and_every_text_reads_back,
        values_mean_what_people_mean,        doubtful_values_are_refused_with_a_mend,
        recipes_are_short_and_read_back,     an_empty_recipe_gives_the_formats_defaults,
        damaged_text_is_read_or_refused,     a_written_preset_loads_alone,
        clips_are_named_after_their_inputs,  NULL};
    return suite_of("config", tests);
}

/* dlpc_pack() and dlpc_update() as a library's caller sees them, who may edit any field. */
#include "small_image.h"
#include "suites.h"

#include "dlpc/play.h"
#include "dlpc/update.h"
#include "rate/search.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    RANDOM_JOBS = 30
};

static dlpc_error error;
static small_image small;
static dlpc_job job;

static const char *const inputs[] = {"four", "still.png", NULL};

static void start(void)
{
    static const dlpc_option options[] = {{"part", "DLP2021"},   {"columns", "44"},
                                          {"rows", "20"},        {"profile", "store"},
                                          {"output", "new.bin"}, {0}};
    small = small_image_open("store", NULL);
    ck_assert_msg(dlpc_job_from_inputs(&job, inputs, options, &error) == DLPC_OK, "%s",
                  error.message);
}

static void end(void)
{
    dlpc_job_free(&job);
    small_image_close(&small);
}

static dlpc_status pack(dlpc_reviewer *reviewer)
{
    dlpc_pack_result result;
    unlink("new.bin");
    const dlpc_status status = dlpc_pack_reviewed(&job, NULL, reviewer, &result, &error);
    dlpc_pack_result_free(&result);
    ck_assert_int_eq(access("new.bin", F_OK) == 0, status == DLPC_OK);
    return status;
}

/* A frame of noise is 20 planes of 120 bytes, which 25 times a second is 60,000 bytes. */
START_TEST(a_slower_flash_in_the_job_holds_for_its_clips)
{
    start();
    ck_assert_int_eq(pack(NULL), DLPC_OK);
    job.settings.flash.read_bytes_per_s = 20000;
    ck_assert_int_eq(pack(NULL), DLPC_NO_FIT);
    end();
}
END_TEST

START_TEST(a_clip_cannot_have_another_profile)
{
    start();
    job.clips[1].settings.profile = DLPC_PROFILE_STREAM;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_USAGE);
    ck_assert_ptr_nonnull(strstr(error.message, "profile"));
    end();
}
END_TEST

static dlpc_profile packed_profile(void)
{
    dlpc_image *image = NULL;
    dlpc_verdict verdict;
    ck_assert_int_eq(dlpc_image_open(&image, "new.bin", NULL, &error), DLPC_OK);
    ck_assert_int_eq(dlpc_image_verify(image, NULL, &verdict, &error), DLPC_OK);
    const dlpc_profile profile = dlpc_image_describe(image)->settings.profile;
    dlpc_image_close(&image);
    return profile;
}

START_TEST(another_profile_in_the_job_holds_for_its_clips_with_a_warning)
{
    start();
    job.settings.profile = DLPC_PROFILE_STREAM;
    ck_assert_int_eq(pack(NULL), DLPC_OK);
    ck_assert_int_eq(packed_profile(), DLPC_PROFILE_STREAM);
    job.settings.strict = true;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(error.message, "profile"));
    end();
}
END_TEST

START_TEST(impossible_fields_are_refused)
{
    start();
    const dlpc_job good = job;
    job.settings.flash.sector_bytes = 0;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_USAGE);
    job = good;
    job.settings.target = (dlpc_target)7;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_USAGE);
    job = good;
    job.autoplay = 2;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_USAGE);
    job = good;
    job.clips[0].settings.fps = 0;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_USAGE);
    end();
}
END_TEST

START_TEST(an_update_cannot_change_what_holds_for_the_image)
{
    start();
    dlpc_update_request request = {.output = "new.bin",
                                   .settings = dlpc_update_settings(small.image, "still", false),
                                   .clip_name = "still",
                                   .clip_source = "two"};
    dlpc_update_result result;
    request.settings.profile = DLPC_PROFILE_STREAM;
    request.settings.controller.decoder_hz = 1;
    request.settings.flash.sector_bytes = 0;
    ck_assert_int_eq(dlpc_update(small.image, &request, NULL, &result, &error), DLPC_OK);
    ck_assert_uint_eq(result.sector_bytes, 4096);
    ck_assert_int_eq(packed_profile(), DLPC_PROFILE_STORE);
    dlpc_update_result_free(&result);
    end();
}
END_TEST

START_TEST(an_update_without_a_clip_needs_no_clip_settings)
{
    start();
    const dlpc_update_request request = {.output = "new.bin",
                                         .settings = {.flash = {.bytes = 1 << 20}},
                                         .metadata = &(dlpc_metadata){"serial", "7"},
                                         .metadata_count = 1};
    dlpc_update_result result;
    ck_assert_int_eq(dlpc_update(small.image, &request, NULL, &result, &error), DLPC_OK);
    ck_assert_int_eq(packed_profile(), DLPC_PROFILE_STORE);
    dlpc_update_result_free(&result);
    end();
}
END_TEST

static dlpc_status object(dlpc_reviewer *self, dlpc_image *image, dlpc_error *objection)
{
    (void)self;
    dlpc_verdict verdict;
    ck_assert_int_eq(dlpc_image_verify(image, NULL, &verdict, objection), DLPC_OK);
    ck_assert_uint_eq(verdict.frames, 5);
    return dlpc_fail(objection, DLPC_BAD_INPUT, "no");
}

START_TEST(a_reviewer_sees_the_whole_image_and_can_stop_it)
{
    start();
    for (dlpc_file_format format = DLPC_FORMAT_BIN; format <= DLPC_FORMAT_SREC; format++) {
        job.settings.format = format;
        ck_assert_int_eq(pack(&(dlpc_reviewer){object}), DLPC_BAD_INPUT);
        ck_assert_str_eq(error.message, "no");
    }
    end();
}
END_TEST

typedef struct tally {
    dlpc_observer observer;
    int warnings;
} tally;

static void count_warning(dlpc_observer *observer, const char *message)
{
    (void)message;
    ((tally *)observer)->warnings++;
}

START_TEST(strict_refuses_an_array_that_is_too_hot)
{
    static const dlpc_option hot[] = {{"lumens", "50"}, {"ceramic-temp", "150"}, {0}};
    start();
    job.settings.strict = true;
    ck_assert_int_eq(pack(NULL), DLPC_OK);
    ck_assert_int_eq(dlpc_settings_apply(&job.settings, hot, &error), DLPC_OK);
    ck_assert_int_eq(pack(NULL), DLPC_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(error.message, "over its limit"));

    dlpc_update_request request = {.output = "new.bin", .settings = job.settings};
    dlpc_update_result result;
    tally told = {.observer.warn = count_warning};
    ck_assert_int_eq(dlpc_update(small.image, &request, &told.observer, &result, &error),
                     DLPC_BAD_INPUT);
    ck_assert_int_eq(told.warnings, 1);
    ck_assert_int_ne(access("new.bin", F_OK), 0);
    dlpc_update_result_free(&result);
    end();
}
END_TEST

static dlpc_status set_serial(const dlpc_image *image, const char *serial, dlpc_reviewer *reviewer,
                              dlpc_update_result *result)
{
    const dlpc_update_request request = {.output = "new.bin",
                                         .settings = dlpc_update_settings(image, NULL, false),
                                         .metadata =
                                             &(dlpc_metadata){(char *)"serial", (char *)serial},
                                         .metadata_count = 1,
                                         .reviewer = reviewer};
    return dlpc_update(image, &request, NULL, result, &error);
}

static dlpc_status append_a_byte(dlpc_reviewer *self, dlpc_image *image, dlpc_error *objection)
{
    (void)self;
    (void)objection;
    FILE *file = fopen(dlpc_image_path(image), "ab");
    ck_assert(file && fputc(0xFF, file) != EOF && fclose(file) == 0);
    return DLPC_OK;
}

START_TEST(an_update_in_place_never_loses_another_change)
{
    start();
    dlpc_pack_result packed;
    dlpc_update_result first;
    dlpc_update_result second;
    ck_assert_int_eq(dlpc_pack(&job, NULL, &packed, &error), DLPC_OK);
    ck_assert_int_eq(set_serial(packed.image, "1", NULL, &first), DLPC_OK);
    ck_assert_int_eq(set_serial(packed.image, "2", NULL, &second), DLPC_CANNOT_WRITE);
    ck_assert_ptr_nonnull(strstr(error.message, "new.bin: it was changed"));
    dlpc_update_result_free(&second);
    ck_assert_int_eq(set_serial(first.image, "3", &(dlpc_reviewer){append_a_byte}, &second),
                     DLPC_CANNOT_WRITE);
    dlpc_update_result_free(&second);
    dlpc_update_result_free(&first);
    dlpc_pack_result_free(&packed);
    end();
}
END_TEST

START_TEST(a_backup_of_the_image_is_no_change)
{
    for (int moves = 0; moves < 2; moves++) {
        start();
        dlpc_pack_result packed;
        dlpc_update_result updated;
        ck_assert_int_eq(dlpc_pack(&job, NULL, &packed, &error), DLPC_OK);
        ck_assert_int_eq((moves ? rename : link)("new.bin", "backup.bin"), 0);
        ck_assert_int_eq(set_serial(packed.image, "1", NULL, &updated), DLPC_OK);
        dlpc_update_result_free(&updated);
        dlpc_pack_result_free(&packed);
        end();
    }
}
END_TEST

START_TEST(only_strict_insists_on_a_whole_operating_point)
{
    start();
    job.settings.thermal.lumens = 50;
    ck_assert_int_eq(pack(NULL), DLPC_OK);
    job.settings.strict = true;
    ck_assert_int_eq(pack(NULL), DLPC_BAD_USAGE);
    end();
}
END_TEST

static bool make_random_job(uint64_t *seed)
{
    static const struct {
        const char *key;
        const char *values[5]; /* the first is the most likely; NULL leaves the key out */
    } choices[] = {
        {"part", {"DLP2021", "DLP3021", "DLP2010", "DLP3310", "DLP3020"}},
        {"profile", {"stream", "store", "store", "store"}},
        {"fps", {NULL, "1", "29.97", "60", "120"}},
        {"bits", {NULL, "1", "3,8,2", "8", "5"}},
        {"mono", {NULL, "on"}},
        {"shift", {NULL, "0.5,0.5", "0.5,0.5", "0.5,0.5"}},
        {"pixel-shift", {NULL, "on", "on", "off"}},
        {"balance", {NULL, "10", "50"}},
        {"palette", {NULL, "auto", "#FFBF00", "#FF0000,#0060FF"}},
        {"boost", {NULL, "on", "on"}},
        {"rest", {NULL, "off"}},
        {"quality", {NULL, "0", "100"}},
        {"repeat", {NULL, "2"}},
        {"then", {NULL, "still", "four"}},
        {"color-duty", {NULL, "80,10,10"}},
        {"flash-bytes-per-s", {NULL, "60000", "150000", "400000", "1000000"}},
        {"shrink", {NULL, "on", "on"}},
    };
    dlpc_option options[sizeof choices / sizeof *choices + 5] = {
        {"columns", "44"}, {"rows", "20"}, {"output", "new.bin"}, {"threads", "1"}};
    for (size_t i = 0, count = 4; i < sizeof choices / sizeof *choices; i++) {
        const char *value = choices[i].values[next_random(seed) % 7 % 5];
        if (value)
            options[count++] = (dlpc_option){choices[i].key, value};
    }
    dlpc_job_free(&job);
    return dlpc_job_from_inputs(&job, inputs, options, &error) == DLPC_OK;
}

/* Settings may be refused, but what is packed must verify, and what verifies must play. */
START_TEST(whatever_is_packed_verifies_and_plays)
{
    start();
    uint32_t packed = 0;
    uint64_t seed = 11;
    for (uint32_t i = 0; i < RANDOM_JOBS; i++) {
        if (!make_random_job(&seed) || pack(NULL) != DLPC_OK)
            continue;
        packed++;
        dlpc_image *image = NULL;
        dlpc_verdict verdict;
        dlpc_status status = dlpc_image_open(&image, "new.bin", NULL, &error);
        if (status == DLPC_OK)
            status = dlpc_image_verify(image, NULL, &verdict, &error);
        for (uint32_t run = 0; status == DLPC_OK && run < 4; run++) {
            const dlpc_play_request request = {.clip = run % 2, .plays = run & 2};
            dlpc_play_result result;
            status = dlpc_play(image, &request, NULL, &result, &error);
            dlpc_play_result_free(&result);
        }
        ck_assert_msg(status == DLPC_OK, "job %u: %s", i, error.message);
        dlpc_image_close(&image);
    }
    ck_assert_uint_gt(packed, RANDOM_JOBS / 3);
    end();
}
END_TEST

static double curve(int shape, double quality)
{
    const double shapes[] = {quality / 50, log(quality + 3), exp(quality / 30), floor(quality / 7)};
    return shapes[shape];
}

/* On a line, a root, an exponential and stairs, whose rise is not what the search was told. */
START_TEST(the_search_ends_on_either_side_of_the_goal)
{
    for (int shape = 0; shape < 4; shape++)
        for (int answer = 3; answer < 77; answer += 9) {
            const double goal = curve(shape, answer + 0.005) + 1e-9;
            dlpc_search search = dlpc_search_begin((dlpc_trial){80, curve(shape, 80) - goal}, 0.05);
            double quality = 0;
            int trials = 0;
            while (dlpc_search_next(&search, 0, &quality) && trials++ < 40)
                dlpc_search_record(&search, (dlpc_trial){quality, curve(shape, quality) - goal});
            ck_assert_int_le(trials, shape == 3 ? 40 : 14);
            ck_assert_double_eq_tol(search.over.quality - search.under.quality, 0.01, 1e-9);
            ck_assert(curve(shape, search.under.quality) < goal);
            ck_assert(curve(shape, search.over.quality) >= goal);
        }
}
END_TEST

Suite *build_suite(void)
{
    const TTest *const tests[] = {a_slower_flash_in_the_job_holds_for_its_clips,
                                  a_clip_cannot_have_another_profile,
                                  another_profile_in_the_job_holds_for_its_clips_with_a_warning,
                                  an_update_without_a_clip_needs_no_clip_settings,
                                  impossible_fields_are_refused,
                                  an_update_cannot_change_what_holds_for_the_image,
                                  a_reviewer_sees_the_whole_image_and_can_stop_it,
                                  strict_refuses_an_array_that_is_too_hot,
                                  an_update_in_place_never_loses_another_change,
                                  a_backup_of_the_image_is_no_change,
                                  only_strict_insists_on_a_whole_operating_point,
                                  whatever_is_packed_verifies_and_plays,
                                  the_search_ends_on_either_side_of_the_goal,
                                  NULL};
    return suite_of("build", tests);
}

#include "small_image.h"

#include "suites.h"

#include "dlpc/pack.h"

#include <ftw.h>
#include <png.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

const char *const small_profiles[SMALL_PROFILES] = {"stream", "store", "video"};

static dlpc_error error;
static char folder[32];

static void write_noise(const char *path, uint64_t seed)
{
    uint8_t pixels[SMALL_ROWS * SMALL_COLUMNS * 3];
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = (uint8_t)next_random(&seed);
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = SMALL_COLUMNS,
                     .height = SMALL_ROWS,
                     .format = PNG_FORMAT_RGB};
    ck_assert(png_image_write_to_file(&png, path, 0, pixels, 0, NULL));
}

static void write_sources(void)
{
    static const char *const paths[] = {"four/0.png", "four/1.png", "four/2.png", "four/3.png",
                                        "two/0.png",  "two/1.png",  "still.png"};
    snprintf(folder, sizeof folder, "/tmp/dlpc-player-XXXXXX");
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    ck_assert(mkdir("four", 0700) == 0 && mkdir("two", 0700) == 0);
    for (uint64_t i = 0; i < sizeof paths / sizeof *paths; i++)
        write_noise(paths[i], i == 2 ? 1 : i);
}

static void pack(const char *profile, const dlpc_option *extra)
{
    dlpc_option options[16] = {{"part", "DLP3310"},      {"columns", "44"},
                               {"rows", "20"},           {"picture-width", "44"},
                               {"picture-height", "20"}, {"pixel-shift", "off"},
                               {"output", "out.bin"},    {"profile", profile}};
    for (size_t i = 0; extra && extra[i].key; i++)
        options[8 + i] = extra[i];
    dlpc_job job = {0};
    dlpc_pack_result result = {0};
    const char *const inputs[] = {"four", "two", "still.png", NULL};
    ck_assert_msg(dlpc_job_from_inputs(&job, inputs, options, &error) == DLPC_OK, "%s",
                  error.message);
    job.clips[TWO_FRAMES].settings.fps = 50;
    ck_assert_msg(dlpc_pack(&job, NULL, &result, &error) == DLPC_OK, "%s", error.message);
    dlpc_pack_result_free(&result);
    dlpc_job_free(&job);
}

small_image small_image_open(const char *profile, const dlpc_option *options)
{
    write_sources();
    pack(profile, options);
    small_image small = {0};
    ck_assert(dlpc_buffer_read_file(&small.flash, "out.bin", 1 << 20, &error) == DLPC_OK);
    ck_assert(dlpc_image_open(&small.image, "out.bin", NULL, &error) == DLPC_OK);
    ck_assert(dlpc_dmd_create(&small.dmd, small.flash.data, small.flash.bytes, &error) == DLPC_OK);
    return small;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void small_image_close(small_image *small)
{
    dlpc_dmd_destroy(&small->dmd);
    dlpc_image_close(&small->image);
    dlpc_buffer_free(&small->flash);
    ck_assert(chdir("/") == 0 && nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

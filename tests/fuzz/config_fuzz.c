/* Presets, projects and an image's recipe. An input is a byte that chooses which, and the text.
 * Settings that are accepted must survive being recorded in a recipe. */
#include "fuzz.h"

#include "config/recipe.h"
#include "dlpc/config.h"

#include <string.h>

#define FUZZED_FILE "folder/fuzzed.ini"

static const uint8_t *fuzzed;
static size_t fuzzed_bytes;

dlpc_status read_no_file(dlpc_buffer *buffer, const char *path, size_t limit,
                         dlpc_error *error) __asm__("__wrap_dlpc_buffer_read_file");
int find_no_file(const char *path, int mode) __asm__("__wrap_access");

/* A project can name any path as its preset, and none of them may reach the file system. */
dlpc_status read_no_file(dlpc_buffer *buffer, const char *path, size_t limit, dlpc_error *error)
{
    (void)limit, (void)error;
    static const char preset[] = "columns = 64\nrows = 32\nfps = 30\n";
    if (strcmp(path, FUZZED_FILE) == 0)
        dlpc_buffer_append(buffer, fuzzed, fuzzed_bytes);
    else
        dlpc_buffer_append(buffer, (const uint8_t *)preset, strlen(preset));
    return DLPC_OK;
}

int find_no_file(const char *path, int mode)
{
    (void)path, (void)mode;
    return -1;
}

static void record_and_read_back(const dlpc_settings *settings)
{
    dlpc_buffer first = {0};
    dlpc_buffer second = {0};
    dlpc_settings copy;
    dlpc_error error;
    dlpc_recipe_write(settings, &first);
    REQUIRE(dlpc_recipe_read(&copy, (const char *)first.data, first.bytes, &error) == DLPC_OK);
    dlpc_recipe_write(&copy, &second);
    REQUIRE(first.bytes == second.bytes &&
            (!first.bytes || memcmp(first.data, second.data, first.bytes) == 0));
    dlpc_buffer_free(&first);
    dlpc_buffer_free(&second);
}

static void read_recipe(void)
{
    dlpc_settings settings;
    dlpc_error error;
    if (succeeded(dlpc_recipe_read(&settings, (const char *)fuzzed, fuzzed_bytes, &error), &error))
        record_and_read_back(&settings);
}

static void read_preset(void)
{
    const dlpc_option options[] = {{"preset", FUZZED_FILE}, {NULL, NULL}};
    dlpc_settings settings;
    dlpc_error error;
    if (succeeded(dlpc_settings_load(&settings, options, &error), &error))
        record_and_read_back(&settings);
    else
        REQUIRE(error.status == DLPC_BAD_INPUT && strstr(error.message, FUZZED_FILE));
}

static void read_project(void)
{
    dlpc_job job;
    dlpc_error error;
    if (succeeded(dlpc_job_from_project(&job, FUZZED_FILE, NULL, &error), &error)) {
        REQUIRE(job.clip_count > 0 && job.autoplay < (int64_t)job.clip_count && job.output);
        for (uint32_t i = 0; i < job.clip_count; i++)
            REQUIRE(*job.clips[i].name && *job.clips[i].source);
        record_and_read_back(&job.settings);
    } else {
        REQUIRE(error.status == DLPC_BAD_INPUT && strstr(error.message, FUZZED_FILE));
    }
    dlpc_job_free(&job);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    static void (*const readers[])(void) = {read_recipe, read_preset, read_project};
    if (bytes == 0)
        return 0;
    fuzzed = data + 1;
    fuzzed_bytes = bytes - 1;
    readers[data[0] % 3]();
    return 0;
}

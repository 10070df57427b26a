/* Presets, projects and an image's recipe. An input is a byte that chooses which, and the text.
 * After the word NEXT comes the text of "next.ini", for the first to include. Settings that are
 * accepted must survive being recorded in a recipe. */
#include "fuzz.h"

#include "base/paths.h"
#include "config/recipe.h"
#include "dlpc/config.h"

#include <string.h>
#include <unistd.h>

#define FUZZED_FILE "folder/fuzzed.ini"

enum {
    QUOTED_PATH_BYTES = 100 /* a message may cut a longer path short */
};

static const uint8_t *fuzzed;
static size_t fuzzed_bytes;
static dlpc_buffer paths_read; /* each ends in NUL */
static char sources[] = "/tmp/dlpc-config-fuzz-XXXXXX";

dlpc_status read_no_file(dlpc_buffer *buffer, const char *path, size_t limit,
                         dlpc_error *error) __asm__("__wrap_dlpc_buffer_read_file");
int find_no_file(const char *path, int mode) __asm__("__wrap_access");
bool is_same_name(const char *one, const char *other) __asm__("__wrap_dlpc_is_same_file");
dlpc_status match_own_sources(const char *pattern, dlpc_path_list *matches, dlpc_path_list *watched,
                              dlpc_error *error) __asm__("__wrap_dlpc_pattern_match");
dlpc_status match_anywhere(const char *pattern, dlpc_path_list *matches, dlpc_path_list *watched,
                           dlpc_error *error) __asm__("__real_dlpc_pattern_match");

/* A file can name any path as a preset or an include, and none may reach the file system. */
dlpc_status read_no_file(dlpc_buffer *buffer, const char *path, size_t limit, dlpc_error *error)
{
    (void)limit, (void)error;
    static const char preset[] = "columns = 64\nrows = 32\nfps = 30\n";
    const uint8_t *next = memmem(fuzzed, fuzzed_bytes, "NEXT", strlen("NEXT"));
    const size_t first_bytes = next ? (size_t)(next - fuzzed) : fuzzed_bytes;
    dlpc_buffer_printf(&paths_read, "%.*s%c", QUOTED_PATH_BYTES, path, '\0');
    if (strcmp(path, FUZZED_FILE) == 0)
        dlpc_buffer_append(buffer, fuzzed, first_bytes);
    else if (next && strcmp(dlpc_last_name(path), "next.ini") == 0)
        dlpc_buffer_append(buffer, next + strlen("NEXT"),
                           fuzzed_bytes - first_bytes - strlen("NEXT"));
    else
        dlpc_buffer_append(buffer, (const uint8_t *)preset, strlen(preset));
    return DLPC_OK;
}

int find_no_file(const char *path, int mode)
{
    (void)path, (void)mode;
    return -1;
}

bool is_same_name(const char *one, const char *other)
{
    return strcmp(one, other) == 0;
}

static void for_each_source(bool create)
{
    static const char *const names[] = {"s1.png", "s02.png", "s10.png", "S1.gif", ".s", "\xE9[1]"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", sources, names[i]);
        FILE *file = create ? fopen(path, "w") : NULL;
        REQUIRE(create ? file && fclose(file) == 0 : unlink(path) == 0);
    }
}

static void remove_sources(void)
{
    for_each_source(false);
    rmdir(sources);
}

/* Whatever folder a pattern names, its last name is matched in one temporary folder. */
dlpc_status match_own_sources(const char *pattern, dlpc_path_list *matches, dlpc_path_list *watched,
                              dlpc_error *error)
{
    static bool created;
    if (!created) {
        REQUIRE(mkdtemp(sources) && atexit(remove_sources) == 0);
        for_each_source(true);
        created = true;
    }
    const char *name = dlpc_last_name(pattern);
    char own[sizeof sources + DLPC_MAX_INI_LINE_BYTES];
    snprintf(own, sizeof own, "%s/%s", sources, strcmp(name, "..") == 0 ? "." : name);
    return match_anywhere(own, matches, watched, error);
}

static bool blames_a_file(const dlpc_error *error)
{
    const char *paths = (const char *)paths_read.data;
    for (size_t at = 0; at < paths_read.bytes; at += strlen(paths + at) + 1)
        if (strstr(error->message, paths + at))
            return error->status == DLPC_BAD_INPUT;
    return false;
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
        REQUIRE(blames_a_file(&error));
}

static void read_project_with(const dlpc_option *options)
{
    dlpc_job job;
    dlpc_error error;
    if (succeeded(dlpc_job_from_project(&job, FUZZED_FILE, options, &error), &error)) {
        REQUIRE(job.clip_count > 0 && job.autoplay < (int64_t)job.clip_count && job.output);
        for (uint32_t i = 0; i < job.clip_count; i++)
            REQUIRE(*job.clips[i].name && *job.clips[i].source);
        record_and_read_back(&job.settings);
    } else {
        REQUIRE(blames_a_file(&error) || (options && strstr(error.message, "--define")));
    }
    dlpc_job_free(&job);
}

static void read_project(void)
{
    read_project_with(NULL);
    if (memmem(fuzzed, fuzzed_bytes, "${", strlen("${")))
        read_project_with((const dlpc_option[]){{"define", "v=${v}\n[clip *]"}, {NULL, NULL}});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    static void (*const readers[])(void) = {read_recipe, read_preset, read_project};
    if (bytes == 0)
        return 0;
    fuzzed = data + 1;
    fuzzed_bytes = bytes - 1;
    readers[data[0] % 3]();
    dlpc_buffer_free(&paths_read);
    return 0;
}

#include "suites.h"

#include "base/buffer.h"
#include "dlpc/output.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static dlpc_error error;
static char folder[] = "/tmp/dlpc-output-XXXXXX";

static dlpc_output *begin(const char *path, const char *text)
{
    dlpc_output *output = NULL;
    ck_assert_int_eq(dlpc_output_open(&output, path, &error), DLPC_OK);
    fputs(text, dlpc_output_stream(output));
    return output;
}

static void enter_folder_with_old_file(void)
{
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    dlpc_output *output = begin("file", "old");
    ck_assert_int_eq(dlpc_output_commit(&output, true, &error), DLPC_OK);
}

/* Removing the folder fails if a temporary file is left in it. */
static void expect_only_file(const char *text)
{
    dlpc_buffer content = {0};
    ck_assert_int_eq(dlpc_buffer_read_file(&content, "file", 100, &error), DLPC_OK);
    ck_assert_str_eq((const char *)content.data, text);
    dlpc_buffer_free(&content);
    ck_assert(unlink("file") == 0 && rmdir(folder) == 0);
}

START_TEST(a_discarded_output_leaves_the_earlier_file)
{
    enter_folder_with_old_file();
    dlpc_output *output = begin("file", "new");
    dlpc_output_discard(&output);
    expect_only_file("old");
}
END_TEST

START_TEST(a_link_is_followed_and_the_mode_kept)
{
    enter_folder_with_old_file();
    ck_assert(symlink("file", "link") == 0 && chmod("file", 0640) == 0);
    ck_assert_int_eq(dlpc_output_check_distinct("link", "file", &error), DLPC_BAD_USAGE);
    dlpc_output *output = begin("link", "new");
    ck_assert_int_eq(dlpc_output_commit(&output, false, &error), DLPC_OK);
    struct stat after;
    ck_assert(unlink("link") == 0 && stat("file", &after) == 0 && (after.st_mode & 0777) == 0640);
    expect_only_file("new");
}
END_TEST

Suite *output_suite(void)
{
    const TTest *const tests[] = {a_discarded_output_leaves_the_earlier_file,
                                  a_link_is_followed_and_the_mode_kept, NULL};
    return suite_of("output", tests);
}

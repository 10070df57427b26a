#include "console.h"
#include "open_image.h"
#include "print/diff_json.h"
#include "print/print.h"

#include <string.h>

static json_t *side_json(const dlpc_image *image)
{
    return dlpc_json_merged(json_pack("{so ss}", "path", dlpc_json_text(dlpc_image_path(image)),
                                      "content_sha256", dlpc_image_content(image)->whole.text),
                            dlpc_calibration_json(image));
}

static bool is_same(const dlpc_diff *diff)
{
    return diff->same_content && !diff->count;
}

static void print_diff(const dlpc_diff *diff, const dlpc_image *a, const dlpc_image *b)
{
    const char *release = dlpc_image_release(a)->whole.text;
    console_clear();
    for (uint32_t i = 0; i < diff->count; i++) {
        print_text(stdout, diff->items[i].text);
        putchar('\n');
    }
    if (diff->same_content)
        printf("%s: content_sha256 %s\n", diff->count ? "Both play the same" : "No difference",
               diff->before.text);
    else if ((dlpc_image_describe(a)->calibration.present ||
              dlpc_image_describe(b)->calibration.present) &&
             strcmp(release, dlpc_image_release(b)->whole.text) == 0)
        printf("Both hold the same release: release_sha256 %s\n", release);
    fflush(stdout); /* so that it comes before the verdict on standard error */
}

static dlpc_status compare(const invocation *call, dlpc_image *a, dlpc_image *b, dlpc_error *error)
{
    dlpc_diff diff;
    dlpc_status status = dlpc_diff_images(a, b, call->observer, &diff, error);
    if (status == DLPC_OK && call->json)
        status = print_json(json_pack("{sb sb so so so}", "same", is_same(&diff), "same_content",
                                      diff.same_content, "a", side_json(a), "b", side_json(b),
                                      "differences", differences_json(&diff)),
                            error);
    else if (status == DLPC_OK && !call->quiet)
        print_diff(&diff, a, b);
    if (status == DLPC_OK && !is_same(&diff))
        status = dlpc_fail(error, DLPC_BAD_INPUT, "%s and %s differ%s", call->operands[0],
                           call->operands[1], diff.same_content ? ", but play the same" : "");
    dlpc_diff_free(&diff);
    return status;
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    invocation second = *call;
    second.operands++;
    dlpc_image *a = NULL;
    dlpc_image *b = NULL;
    dlpc_status status = open_image(call, &a, error);
    if (status == DLPC_OK)
        status = open_image(&second, &b, error);
    if (status == DLPC_OK)
        status = compare(call, a, b, error);
    dlpc_image_close(&a);
    dlpc_image_close(&b);
    return status;
}

const command diff_command = {
    .name = "diff",
    .usage = "A B",
    .summary = "Say what differs between two images",
    .details = "It lists what changed from A to B: clips and their frames, settings, metadata, "
               "calibration and "
               "the bitstream. Padding and the file's form do not count. Addresses count only in "
               "stock images, whose hosts play clips by address. The exit code "
               "is 1 when anything differs.",
    .least_operands = 2,
    .most_operands = 2,
    .options = (const command_option[]){JSON_OPTION, {0}},
    .keys = (const char *const[]){"preset", NULL},
    .run = run,
};

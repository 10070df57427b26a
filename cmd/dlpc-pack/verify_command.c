#include "console.h"
#include "open_image.h"
#include "print.h"

static json_t *verdict_json(const dlpc_image_info *info, const dlpc_verdict *verdict)
{
    json_t *object = json_pack("{sb sI sI}", "ok", true, "clips", (json_int_t)info->clip_count,
                               "frames", (json_int_t)verdict->frames);
    if (!verdict->timed || !info->clip_count)
        return json_merged(object, json_pack("{sn}", "margin_ns"));
    return json_merged(object,
                       json_pack("{sI so sI sI}", "margin_ns", (json_int_t)verdict->margin_ns,
                                 "margin_clip", json_text(info->clips[verdict->margin_clip].name),
                                 "margin_frame", (json_int_t)verdict->margin_frame,
                                 "flash_margin_ns", (json_int_t)verdict->flash_margin_ns));
}

static void print_verdict(const dlpc_image *image, const dlpc_verdict *verdict)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    uint32_t read = 0;
    for (uint32_t i = 0; i < info->clip_count; i++)
        read += !info->clips[i].erased;
    console_clear();
    print_text(stdout, dlpc_image_path(image));
    printf(": OK, %s frame%s of %u clip%s decoded", count_in_words(verdict->frames).text,
           plural(verdict->frames), read, plural(read));
    if (!verdict->timed) {
        puts("\nA stock image has no checksums and its timing is not known; neither was checked.");
        return;
    }
    puts(", and every checksum matches");
    if (!info->clip_count)
        return;
    printf("Least timing margin: %.3f us; short slots are made just long enough for a load\n",
           (double)verdict->margin_ns / 1000);
    printf("Least margin for reading the flash: %.3f us, in frame %u of clip ",
           (double)verdict->flash_margin_ns / 1000, verdict->margin_frame);
    print_text(stdout, info->clips[verdict->margin_clip].name);
    putchar('\n');
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    dlpc_image *image = NULL;
    dlpc_verdict verdict = {0};
    dlpc_status status = open_image(call, &image, error);
    if (status == DLPC_OK)
        status = dlpc_image_verify(image, call->observer, &verdict, error);
    if (status == DLPC_OK && call->json)
        status = print_json(verdict_json(dlpc_image_describe(image), &verdict), error);
    else if (status == DLPC_OK && !call->quiet)
        print_verdict(image, &verdict);
    dlpc_image_close(&image);
    return status;
}

const command verify_command = {
    .name = "verify",
    .usage = "IMAGE",
    .summary = "Check every checksum, decode every frame and prove the timing",
    .details = "The image is read by the player that firmware uses. The margin is the least time "
               "to spare between a plane being loaded and being due. A fault names its region.",
    .least_operands = 1,
    .most_operands = 1,
    .options = (const command_option[]){JSON_OPTION, {0}},
    .keys = (const char *const[]){"preset", NULL},
    .run = run,
};

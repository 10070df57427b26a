#include "console.h"
#include "dlpc/strict.h"
#include "open_image.h"
#include "print/calibration.h"
#include "print/diff_json.h"
#include "print/print.h"

#include <string.h>

enum {
    DIFFERENCES_NAMED = 5 /* in the error; the JSON lists them all */
};

typedef struct findings {
    dlpc_image *image; /* NULL if it cannot be opened */
    dlpc_verdict verdict;
    const char *manifest; /* NULL unless the image was compared with one */
    dlpc_diff diff;
    dlpc_strict strict;
} findings;

static json_t *verdict_json(const dlpc_image_info *info, const dlpc_verdict *verdict)
{
    json_t *object = json_pack("{sb sI sI}", "ok", true, "clips", (json_int_t)info->clip_count,
                               "frames", (json_int_t)verdict->frames);
    if (!verdict->timed || !info->clip_count)
        return dlpc_json_merged(object, json_pack("{sn}", "margin_ns"));
    return dlpc_json_merged(
        object, json_pack("{sI so sI sI}", "margin_ns", (json_int_t)verdict->margin_ns,
                          "margin_clip", dlpc_json_text(info->clips[verdict->margin_clip].name),
                          "margin_frame", (json_int_t)verdict->margin_frame, "flash_margin_ns",
                          (json_int_t)verdict->flash_margin_ns));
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
    printf("Least timing margin: %.3f us; short slots are made little longer than a load\n",
           (double)verdict->margin_ns / 1000);
    printf("Least margin for reading the flash: %.3f us, in frame %u of clip ",
           (double)verdict->flash_margin_ns / 1000, verdict->margin_frame);
    print_text(stdout, info->clips[verdict->margin_clip].name);
    putchar('\n');
    if (!info->settings.controller.decoder_hz)
        puts("These margins are for an ideal decoder, which takes no time.");
    else if (!info->settings.controller.row_bytes_per_s)
        puts("These margins are for a DMD that takes rows as fast as they are decoded.");
}

static json_t *manifest_json(const findings *self)
{
    const dlpc_diff *diff = &self->diff;
    return json_pack("{so sb ss? so}", "path", dlpc_json_text(self->manifest), "matches",
                     diff->same_content, "content_sha256",
                     diff->before.text[0] ? diff->before.text : NULL, "differences",
                     differences_json(diff));
}

/* `failure` is NULL if all is well. */
static json_t *findings_json(const findings *self, const dlpc_error *failure)
{
    json_t *object = failure
                         ? json_pack("{sb si so}", "ok", false, "exit_code", (int)failure->status,
                                     "error", dlpc_json_text(failure->message))
                         : verdict_json(dlpc_image_describe(self->image), &self->verdict);
    object = dlpc_json_merged(
        object, json_pack("{ss?}", "content_sha256",
                          self->image ? dlpc_image_content(self->image)->whole.text : NULL));
    object = dlpc_json_merged(object, self->image
                                          ? dlpc_calibration_json(self->image)
                                          : json_pack("{sn sn}", "release_sha256", "calibration"));
    if (self->manifest)
        object = dlpc_json_merged(object, json_pack("{so}", "manifest", manifest_json(self)));
    return object;
}

static void print_findings(const findings *self)
{
    print_verdict(self->image, &self->verdict);
    printf("content_sha256 %s\n", dlpc_image_content(self->image)->whole.text);
    print_calibration(self->image);
    if (!self->manifest)
        return;
    fputs("It holds the release of ", stdout);
    print_text(stdout, self->manifest);
    putchar('\n');
}

static void add_line(dlpc_error *error, const char *line)
{
    const size_t used = strlen(error->message);
    snprintf(error->message + used, sizeof error->message - used, "\n%.*s",
             (int)(sizeof error->message - 2), line);
}

static bool is_metadata(const dlpc_difference *item)
{
    return strcmp(item->kind, "metadata") == 0;
}

/* `damage` is what the image's own checks found, or NULL. */
static dlpc_status refuse_release(const findings *self, const dlpc_error *damage, dlpc_error *error)
{
    dlpc_error_set(error, DLPC_BAD_INPUT, "%s: it does not match the release of %s",
                   dlpc_image_path(self->image), self->manifest);
    for (uint32_t i = 0; i < self->diff.count && i < DIFFERENCES_NAMED; i++)
        add_line(error, self->diff.items[i].text);
    if (self->diff.count > DIFFERENCES_NAMED)
        add_line(error, "There are more differences, which --json lists.");
    if (damage)
        add_line(error, damage->message);
    return DLPC_BAD_INPUT;
}

static dlpc_status examine(const invocation *call, findings *self, dlpc_error *error)
{
    const char *manifest = dlpc_option_value(call->options, "manifest");
    if (open_image(call, &self->image, error) != DLPC_OK ||
        (manifest && dlpc_diff_manifest(manifest, self->image, &self->strict.observer, &self->diff,
                                        error) != DLPC_OK))
        return error->status;
    self->manifest = manifest;
    const dlpc_status status =
        dlpc_image_verify(self->image, &self->strict.observer, &self->verdict, error);
    if (manifest && !self->diff.same_content) {
        const dlpc_error damage = *error;
        return refuse_release(self, status == DLPC_OK ? NULL : &damage, error);
    }
    for (uint32_t i = 0; i < self->diff.count; i++)
        if (is_metadata(&self->diff.items[i]))
            dlpc_warn(&self->strict.observer, DLPC_WARN_METADATA_DIFFERS,
                      "%s: compared with %s, %s", call->operands[0], manifest,
                      self->diff.items[i].text);
    return status;
}

/* The preset describes a stock module, and has no say in how strict to be. */
static dlpc_status read_strictness(const invocation *call, dlpc_settings *settings,
                                   dlpc_error *error)
{
    if (dlpc_settings_for_part_at(settings, 0, error) != DLPC_OK)
        return error->status;
    return dlpc_settings_apply(settings, call->settings, error);
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    findings found = {.strict = dlpc_strict_over(call->observer)};
    dlpc_settings settings = {0};
    dlpc_status status = read_strictness(call, &settings, error);
    found.strict.accepted = settings.accepted;
    if (status == DLPC_OK)
        status = examine(call, &found, error);
    if (status == DLPC_OK && settings.strict)
        status = dlpc_strict_check(&found.strict, call->operands[0], "fails", error);
    if (call->json) {
        json_t *json = findings_json(&found, status == DLPC_OK ? NULL : error);
        if (print_json(json, error) != DLPC_OK)
            status = error->status;
    } else if (status == DLPC_OK && !call->quiet) {
        print_findings(&found);
    }
    dlpc_diff_free(&found.diff);
    dlpc_image_close(&found.image);
    return status;
}

const command verify_command = {
    .name = "verify",
    .usage = "IMAGE [--manifest FILE]",
    .summary = "Check every checksum, decode every frame and prove the timing",
    .details =
        "The image is read by the player that firmware uses. The margin is the least time "
        "to spare between a plane being loaded and being due. A fault names its region.\n"
        "With --manifest, the image must also play what that release plays, and a stock "
        "image must have its clips at the same addresses. A calibrated unit passes if its "
        "sequences are exactly what its recorded measurement makes of the release's. Metadata may "
        "differ; a changed value of a key that the manifest has draws a warning.",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const command_option[]){
            {"manifest", "FILE", "Check that the image holds the release that this file records"},
            JSON_OPTION,
            {0},
        },
    .keys = (const char *const[]){"preset", "strict", "accept", NULL},
    .run = run,
};

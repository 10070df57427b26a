#include "dlpc/play.h"
#include "command.h"
#include "console.h"
#include "open_image.h"
#include "print/print.h"

#include <stdlib.h>

enum {
    NOTE_BYTES = 256
};

static dlpc_status read_plays(const char *text, uint32_t *plays, dlpc_error *error)
{
    char *end = NULL;
    const long count = strtol(text, &end, 10);
    if (*end || count < 1 || count > DLPC_MAX_PLAYS)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--plays takes a whole number from 1 to %d",
                         DLPC_MAX_PLAYS);
    *plays = (uint32_t)count;
    return DLPC_OK;
}

static json_t *result_json(const dlpc_clip_info *clips, const dlpc_play_result *result)
{
    json_t *checksums = json_array();
    for (uint32_t i = 0; i < result->frames; i++)
        checksums = dlpc_json_appended(checksums, json_sprintf("%08x", result->checksums[i]));
    json_t *played = json_array();
    for (uint32_t i = 0; i < result->clip_count; i++)
        played = dlpc_json_appended(
            played, json_pack("{so sI}", "clip", dlpc_json_text(clips[result->clips[i].clip].name),
                              "plays", (json_int_t)result->clips[i].plays));
    return json_pack("{so sI sI sI sI sI so so}", "clip",
                     dlpc_json_text(clips[result->clips[0].clip].name), "frames",
                     (json_int_t)result->frames, "slots", (json_int_t)result->slots, "play_ns",
                     (json_int_t)result->play_ns, "lit_ns", (json_int_t)result->lit_ns, "rest_ns",
                     (json_int_t)result->rest_ns, "checksums", checksums, "played", played);
}

static void print_checksums(const dlpc_clip_info *clips, const dlpc_play_result *result)
{
    const uint32_t *checksum = result->checksums;
    for (uint32_t i = 0; i < result->clip_count; i++) {
        const uint32_t frames = clips[result->clips[i].clip].frames;
        for (uint32_t shown = 0; shown < frames * result->clips[i].plays; shown++)
            printf("frame %u %08x\n", shown % frames, *checksum++);
    }
}

static void print_summary(const dlpc_clip_info *clips, const dlpc_play_request *request,
                          const dlpc_play_result *result)
{
    for (uint32_t i = 0; i < result->clip_count; i++) {
        fputs(i ? ", then " : "Played ", stdout);
        print_text(stdout, clips[result->clips[i].clip].name);
        if (!request->plays && result->clips[i].plays > 1)
            printf(" %u times", result->clips[i].plays);
    }
    printf(": %s frame%s, %s slots, %.3f s, lit for %.1f%% of that\n",
           count_in_words(result->frames).text, plural(result->frames),
           count_in_words(result->slots).text, (double)result->play_ns / 1e9,
           100 * (double)result->lit_ns / (double)result->play_ns);
    if (request->rest)
        printf("Rested for %.3f s\n", (double)result->rest_ns / 1e9);
    puts("The simulated DMD saw no timing violation");
    if (request->trace) {
        fputs("Wrote ", stdout);
        print_text(stdout, request->trace);
        puts(", which GTKWave opens");
    }
}

/* Standard output holds only the checksums when they are asked for, so a note cannot go there. */
static void tell_of_cut_repeats(const dlpc_clip_info *clips, const dlpc_play_result *result,
                                bool to_stderr)
{
    uint32_t cut = 0;
    uint32_t plays = 0;
    for (uint32_t i = 0; i < result->clip_count; i++) {
        if (result->clips[i].plays < clips[result->clips[i].clip].repeat) {
            cut++;
            plays = result->clips[i].plays;
        }
    }
    char note[NOTE_BYTES];
    snprintf(note, sizeof note,
             "The repeats of %u clip%s were cut to %u plays, since they would add over %d frames. "
             "The module plays them all, and --plays N plays one clip up to %d times.",
             cut, plural(cut), plays, DLPC_MAX_REPEATED_FRAMES, DLPC_MAX_PLAYS);
    if (cut && to_stderr)
        fprintf(stderr, "%s\n", note);
    else if (cut)
        console_note("%s", note);
}

static dlpc_status play(const invocation *call, dlpc_image *image, dlpc_play_request *request,
                        dlpc_play_result *result, dlpc_error *error)
{
    const char *name = dlpc_option_value(call->options, "clip");
    if (dlpc_image_find_clip(image, name, &request->clip, error) != DLPC_OK ||
        dlpc_play(image, request, call->observer, result, error) != DLPC_OK)
        return error->status;
    console_clear();
    const dlpc_clip_info *clips = dlpc_image_describe(image)->clips;
    const bool checksums = dlpc_option_value(call->options, "checksums") && !call->json;
    if (!request->plays)
        tell_of_cut_repeats(clips, result, checksums);
    if (call->json)
        return print_json(result_json(clips, result), error);
    if (checksums)
        print_checksums(clips, result);
    else if (!call->quiet)
        print_summary(clips, request, result);
    return DLPC_OK;
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    dlpc_play_request request = {.rest = dlpc_option_value(call->options, "rest") != NULL,
                                 .trace = dlpc_option_value(call->options, "trace")};
    const char *plays = dlpc_option_value(call->options, "plays");
    dlpc_image *image = NULL;
    if ((plays && read_plays(plays, &request.plays, error) != DLPC_OK) ||
        open_image(call, &image, error) != DLPC_OK)
        return error->status;
    dlpc_play_result result = {0};
    const dlpc_status status = play(call, image, &request, &result, error);
    dlpc_play_result_free(&result);
    dlpc_image_close(&image);
    return status;
}

const command play_command = {
    .name = "play",
    .usage = "IMAGE [--trace FILE.vcd] [--clip NAME]",
    .summary = "Play a clip on a simulated DMD, and trace its timing",
    .details = "Runs the firmware's player against a DMD that rejects timing violations. "
               "A violation is exit code 3, and a damaged image 1.",
    .least_operands = 1,
    .most_operands = 1,
    .options =
        (const command_option[]){
            {"trace", "FILE", "Write LEDs, loads and latches as a VCD file, for GTKWave"},
            {"clip", "NAME", "The clip to play, if not the first"},
            {"plays", "N", "Loop this clip alone this many times, in place of its repeat and then"},
            {"rest", NULL, "Show the clip's rest pattern before parking"},
            {"checksums", NULL, "Print each frame's checksum, as the firmware example does"},
            JSON_OPTION,
            {0}},
    .run = run,
};

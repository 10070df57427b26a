#include "print/update_summary.h"

#include "console.h"
#include "print/calibration.h"
#include "print/clip_summary.h"
#include "print/print.h"
#include "print/summary.h"

#include <inttypes.h>
#include <string.h>

/* The first region after those of the step that `first` belongs to. */
static uint32_t end_of_step(const dlpc_update_result *result, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < result->region_count && result->regions[end].step == result->regions[first].step)
        end++;
    return end;
}

static json_t *steps_json(const dlpc_update_result *result)
{
    json_t *steps = json_array();
    for (uint32_t i = 0; i < result->region_count;) {
        json_t *regions = json_array();
        for (const uint32_t end = end_of_step(result, i); i < end; i++) {
            const dlpc_update_region *region = &result->regions[i];
            regions = dlpc_json_appended(
                regions, json_pack("{ss sI sI}", "name", region->name, "address",
                                   (json_int_t)region->address, "bytes",
                                   (json_int_t)region->sectors * result->sector_bytes));
        }
        steps = dlpc_json_appended(steps, json_pack("{so}", "regions", regions));
    }
    return steps;
}

static json_t *sectors_json(const dlpc_update_result *result)
{
    json_t *sectors = json_array();
    for (uint32_t i = 0; i < result->region_count; i++)
        for (uint32_t j = 0; j < result->regions[i].sectors; j++)
            sectors = dlpc_json_appended(
                sectors, json_integer(result->regions[i].address + j * result->sector_bytes));
    return sectors;
}

json_t *update_json(const dlpc_update_request *request, const dlpc_update_result *result)
{
    json_t *removed = json_array();
    for (uint32_t i = 0; i < request->remove_count; i++)
        removed = dlpc_json_appended(removed, dlpc_json_text(request->remove[i]));
    const char *name = request->clip_name;
    json_t *object = json_pack(
        "{sb sI so so so so so sI}", "power_safe", result->power_safe, "sector_bytes",
        (json_int_t)result->sector_bytes, "changed_sectors", sectors_json(result), "steps",
        steps_json(result), "added", name && result->added ? dlpc_json_text(name) : json_null(),
        "replaced", name && !result->added ? dlpc_json_text(name) : json_null(), "removed", removed,
        "renumbered", (json_int_t)result->renumbered);
    if (!result->clip.scored)
        return object;
    return dlpc_json_merged(
        object, json_pack("{so so sI}", "score_db", dlpc_json_rounded(result->clip.score_db, 2),
                          "close_score_db", dlpc_json_rounded(result->clip.close_score_db, 2),
                          "stock_bytes", (json_int_t)result->clip.stock_bytes));
}

static void print_shell_word(const char *word)
{
    const char *plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./";
    if (!word[strspn(word, plain)]) {
        fputs(word, stdout);
        return;
    }
    putchar('\'');
    for (; *word; word++)
        print_text(stdout, *word == '\'' ? "'\\''" : (char[]){*word, '\0'});
    putchar('\'');
}

static void print_commands(const dlpc_update_request *request, const dlpc_update_result *result)
{
    puts("\nRun flashrom once for each step, because one run writes in address order:");
    for (uint32_t i = 0; i < result->region_count;) {
        fputs("  flashrom -p PROGRAMMER -l ", stdout);
        print_shell_word(request->layout);
        for (const uint32_t end = end_of_step(result, i); i < end; i++)
            printf(" -i %s", result->regions[i].name);
        fputs(" -N -w ", stdout);
        print_shell_word(request->output);
        putchar('\n');
    }
}

static void print_event(const char *name, const char *event)
{
    fputs("Clip ", stdout);
    print_text(stdout, name);
    printf(" was %s.\n", event);
}

/* A stock clip's name is its number, which a removal in the same update lowers. */
static void print_new_name(const char *asked, const dlpc_image_info *info)
{
    const uint32_t last = info->clip_count - 1;
    if (strcmp(info->clips[last].name, asked) != 0)
        printf("It is now clip %" PRIu32 ".\n", last);
}

static void print_changes(const description *self)
{
    const dlpc_update_request *request = self->request;
    const dlpc_update_result *result = self->update;
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    if (request->clip_name || request->remove_count || request->autoplay)
        putchar('\n');
    for (uint32_t i = 0; i < request->remove_count; i++)
        print_event(request->remove[i], "removed");
    if (result->renumbered)
        printf(
            "The numbers of %u later clip%s went down; firmware that plays clips by number needs "
            "a new --header.\n",
            result->renumbered, plural(result->renumbered));
    if (request->clip_name)
        print_event(request->clip_name, result->added ? "added" : "replaced");
    if (request->clip_name && result->added)
        print_new_name(request->clip_name, info);
    if (request->autoplay && info->autoplay >= 0)
        print_event(info->clips[info->autoplay].name, "chosen to play at power-up");
    else if (request->autoplay)
        puts("No clip plays at power-up.");
}

void print_update(const description *self)
{
    const dlpc_update_request *request = self->request;
    const dlpc_update_result *result = self->update;
    if (console_is_verbose()) {
        print_summary(self);
    } else {
        print_image_summary(self);
        print_metadata(request->metadata, request->metadata_count);
    }
    if (console_is_verbose() || request->calibrate)
        print_calibration(self->image);
    print_changes(self);
    if (!console_is_verbose() && updated_clip(self) >= 0)
        print_clip_summary(self, (uint32_t)updated_clip(self));
    if (!result->region_count) {
        puts("\nNo sector changed.");
        return;
    }
    printf("\nWrite these sectors of %s in this order. %s\n",
           size_in_words(result->sector_bytes).text,
           result->power_safe ? "A power cut leaves the old or the new content."
                              : "This is NOT power-safe.");
    for (uint32_t i = 0; i < result->region_count; i++) {
        const dlpc_update_region *region = &result->regions[i];
        printf("  %-16s 0x%08" PRIX32 " to 0x%08" PRIX32 "  %s sector%s\n", region->name,
               region->address, region->address + region->sectors * result->sector_bytes - 1,
               count_in_words(region->sectors).text, plural(region->sectors));
    }
    if (request->layout)
        print_commands(request, result);
}

#include "print/summary.h"

#include "console.h"
#include "dlpc/content.h"
#include "dlpc/needs.h"
#include "dlpc/sequence.h"
#include "dlpc/stock.h"
#include "print/clip_summary.h"
#include "print/clip_table.h"
#include "print/print.h"
#include "print/temperature.h"

#include <math.h>

#define LEAST_PERCENT_PRINTED 0.01

static void print_heading(const description *self, const dlpc_image_info *info)
{
    double seconds = 0;
    for (uint32_t i = 0; i < info->clip_count; i++)
        seconds += clip_seconds(&info->clips[i]);
    print_text(stdout, self->job ? self->job->output : dlpc_image_path(self->image));
    printf(": %u clip%s, %.2f s, for the ", info->clip_count, plural(info->clip_count), seconds);
    print_text(stdout, info->settings.part.name);
    if (dlpc_stock_describe(self->image))
        printf(" with TI's stock FPGA (experimental)\n");
    else
        printf(" (open format %s, %s profile)\n", info->format_version,
               setting_text(&info->settings, "profile"));
}

static void print_needs(const dlpc_image *image)
{
    const dlpc_needs needs = dlpc_image_needs(image);
    print_label("Needs");
    printf("a flash of %s", needs.flash);
    if (needs.read_bytes_per_s)
        printf(" that reads %g MB/s: it plays from %s", needs.read_bytes_per_s / 1e6,
               needs.interface);
    if (needs.ideal_decoder)
        fputs(", given an ideal decoder", stdout);
    putchar('\n');
    if (needs.memory_bytes) {
        print_label("Memory");
        printf("%s in the controller, for two frames\n", size_in_words(needs.memory_bytes).text);
    }
}

static void print_size(const description *self, const dlpc_image_info *info)
{
    print_label("Size");
    printf("%s bytes (%s)", count_in_words(info->image_bytes).text,
           size_in_words(info->image_bytes).text);
    if (flash_bytes(self)) {
        const double percent = 100.0 * info->image_bytes / (double)flash_bytes(self);
        printf(", %s%.*f%% of the %s flash", percent < LEAST_PERCENT_PRINTED ? "under " : "",
               percent < 1 ? 2 : 1, fmax(percent, LEAST_PERCENT_PRINTED),
               size_in_words(flash_bytes(self)).text);
    }
    putchar('\n');
    if (self->result && self->result->unshrunk_bytes) {
        print_label("Shrunk");
        printf("to fit, from %s, by lowering the quality\n",
               size_in_words(self->result->unshrunk_bytes).text);
    }
    print_needs(self->image);
    print_label("Bitstream");
    if (info->fpga_bytes)
        printf("included, %s bytes at address 0%s%s\n", count_in_words(info->fpga_bytes).text,
               info->fpga_device ? ", for an " : "", info->fpga_device ? info->fpga_device : "");
    else
        printf("none%s\n",
               self->job && !capabilities_of(self)->needs_base ? "; --fpga FILE includes one" : "");
}

void print_metadata(const dlpc_metadata *metadata, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        print_label(i ? "" : "Metadata");
        print_text(stdout, metadata[i].key);
        fputs(" = ", stdout);
        print_text(stdout, metadata[i].value);
        putchar('\n');
    }
}

void print_image_summary(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    console_clear();
    print_heading(self, info);
    print_size(self, info);
    print_label("Content hash");
    puts(dlpc_image_content(self->image)->whole.text);
    print_temperature(&self->temperature);
}

void print_summary(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    print_image_summary(self);
    print_metadata(info->metadata, info->metadata_count);
    if (info->clip_count > 1 && !console_is_verbose())
        print_clip_table(self);
    else
        for (uint32_t i = 0; i < info->clip_count; i++)
            print_clip_summary(self, i);
}

void print_layout(const dlpc_image *image)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const dlpc_stock_info *stock = dlpc_stock_describe(image);
    putchar('\n');
    for (uint32_t i = 0; !stock && i < info->sequence_count; i++) {
        const dlpc_sequence *sequence = &info->sequences[i];
        printf("Sequence %u: %u planes in %u slots, %.3f ms a frame, LEDs lit for %.1f%% of it\n",
               i, sequence->planes, sequence->slot_count,
               1000.0 * sequence->frame_ticks / sequence->tick_hz,
               dlpc_sequence_lit_percent(sequence));
    }
    for (uint32_t i = 0; stock && i < stock->sequence_count; i++) {
        const dlpc_stock_sequence *entry = &stock->sequences[i];
        printf("Sequence %u: at 0x%X, %u fps, LEDs %u/%u/%u%%\n", i, entry->address, entry->fps,
               entry->led_percent[0], entry->led_percent[1], entry->led_percent[2]);
    }
    puts("\nAddress             Bytes  Region");
    for (uint32_t i = 0; i < info->region_count; i++) {
        printf("0x%08X  %13s  ", info->regions[i].address,
               count_in_words(info->regions[i].bytes).text);
        print_text(stdout, info->regions[i].name);
        putchar('\n');
    }
}

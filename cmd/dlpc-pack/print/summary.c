#include "print/summary.h"

#include "console.h"
#include "dlpc/content.h"
#include "dlpc/needs.h"
#include "dlpc/sequence.h"
#include "dlpc/stock.h"
#include "print/ground.h"
#include "print/light.h"
#include "print/print.h"
#include "print/temperature.h"

#include <math.h>

/* A smaller change would not show in a quality printed as 79.99. */
#define LEAST_QUALITY_CHANGE 0.005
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

static void print_quality(packed_clip packed)
{
    const dlpc_clip_result *result = packed.result;
    const bool lowered =
        result && fabs(result->quality - packed.asked->quality) >= LEAST_QUALITY_CHANGE;
    if (!packed.look || (result && !lowered && result->quality >= DLPC_DEFAULT_QUALITY))
        return;
    print_label("Quality");
    printf("%.4g", packed.quality);
    if (lowered)
        printf(" in place of %.4g", packed.asked->quality);
    if (lowered && result->scored && result->asked_score_db > 0)
        printf(", which gives up %.1f dB of a score of %.1f dB",
               result->asked_score_db - result->score_db, result->asked_score_db);
    putchar('\n');
    if (lowered || packed.quality < DLPC_DEFAULT_QUALITY) {
        print_label("Will look");
        puts(packed.look);
    }
}

static void print_packing(const description *self, const dlpc_clip_info *clip, packed_clip packed)
{
    const dlpc_clip_result *result = packed.result;
    if (result->source_fps > 0) {
        print_label("Source");
        printf("numbered pictures, taken at %g fps%s\n", result->source_fps,
               packed.asked->source.fps > 0 ? "" : "; --source-fps gives another rate");
    }
    if (!isnan(packed.balance_cost_percent)) {
        print_label("Balance");
        printf("within %g to %g%%, which costs %.1f%% of the brightness\n", packed.asked->balance,
               100 - packed.asked->balance, packed.balance_cost_percent);
    }
    if (result->scored) {
        print_label("Score");
        printf("%.2f dB; plain rounding scores %.2f dB\n", result->score_db, result->baseline_db);
        print_label("Close score");
        printf("%.2f dB; plain rounding scores %.2f dB\n", result->close_score_db,
               result->baseline_close_db);
        print_label(dlpc_stock_describe(self->image) ? "Rounding" : "Stock codec");
        printf("would need %s bytes, %.2f times as many\n",
               count_in_words(result->stock_bytes).text, (double)result->stock_bytes / clip->bytes);
    }
}

static void print_chain(const dlpc_image_info *info, const dlpc_clip_info *clip)
{
    if (!clip->repeat)
        return;
    print_label("Plays");
    if (clip->repeat == 1)
        fputs("once", stdout);
    else
        printf("%u times", clip->repeat);
    if (clip->then >= 0) {
        fputs(", then ", stdout);
        print_text(stdout, info->clips[clip->then].name);
    }
    putchar('\n');
}

static void print_clip_heading(const description *self, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const dlpc_stock_info *stock = dlpc_stock_describe(self->image);
    const dlpc_clip_info *clip = &info->clips[index];
    fputs("\nClip ", stdout);
    print_text(stdout, clip->name);
    if (clip->frames == 1)
        printf(": a still (1 frame)");
    else
        printf(": %.2f s (%u frames at %g fps)", clip_seconds(clip), clip->frames, clip->fps);
    if (stock && stock->clip_states[index] != DLPC_STOCK_PRESENT)
        printf(", %s", dlpc_stock_state_name(stock->clip_states[index]));
    else
        printf(", %s", size_in_words(clip->bytes).text);
    if (stock)
        printf(", at 0x%X", clip->address);
    printf("%s%s\n", clip->loop && !clip->repeat ? ", loops" : "",
           (int32_t)index == info->autoplay ? ", plays at power-up" : "");
}

static void print_clip(const description *self, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const dlpc_clip_info *clip = &info->clips[index];
    print_clip_heading(self, index);
    print_chain(info, clip);
    print_ground(info, index, self->lumens);
    if (has_duty(info, clip)) {
        print_label("Landed duty");
        printf("%.1f to %.1f%%\n", clip->duty.min, clip->duty.max);
    }
    if (clip->rest_planes) {
        print_label("Rest");
        printf("%.2f s for each play brings it to %.1f to %.1f%%\n", clip->rest_s,
               clip->rest_duty.min, clip->rest_duty.max);
    }
    const packed_clip packed = describe_packing(self, index);
    print_quality(packed);
    if (packed.result)
        print_packing(self, clip, packed);
    print_light(clip, packed.result);
    print_label("Clip hash");
    puts(dlpc_image_content(self->image)->clips[index].text);
}

void print_summary(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    console_clear();
    print_heading(self, info);
    print_size(self, info);
    print_label("Content hash");
    puts(dlpc_image_content(self->image)->whole.text);
    print_temperature(&self->temperature);
    for (uint32_t i = 0; i < info->metadata_count; i++) {
        print_label(i ? "" : "Metadata");
        print_text(stdout, info->metadata[i].key);
        fputs(" = ", stdout);
        print_text(stdout, info->metadata[i].value);
        putchar('\n');
    }
    for (uint32_t i = 0; i < info->clip_count; i++)
        print_clip(self, i);
    console_print_notes();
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

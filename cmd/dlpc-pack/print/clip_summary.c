#include "print/clip_summary.h"

#include "console.h"
#include "dlpc/content.h"
#include "dlpc/stock.h"
#include "print/ground.h"
#include "print/light.h"
#include "print/print.h"

#include <math.h>

static void print_quality(packed_clip packed)
{
    const dlpc_clip_result *result = packed.result;
    if (!packed.look.words)
        return;
    if (!result || packed.lowered || packed.quality < DLPC_DEFAULT_QUALITY) {
        print_label("Quality");
        printf("%.4g", packed.quality);
        if (result && packed.lowered)
            printf(" in place of %.4g", packed.asked->quality);
        if (result && packed.lowered && result->scored && result->asked_score_db > 0)
            printf(", which gives up %.1f dB of a score of %.1f dB",
                   result->asked_score_db - result->score_db, result->asked_score_db);
        putchar('\n');
    }
    if (is_look_worth_telling(packed)) {
        print_label("Will look");
        puts(packed.look.words);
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
    const double cost_percent = balance_cost_percent(self, packed);
    if (!isnan(cost_percent)) {
        print_label("Balance");
        printf("within %g to %g%%, which costs %.1f%% of the brightness\n", packed.asked->balance,
               100 - packed.asked->balance, cost_percent);
    }
    if (result->scored) {
        print_label("Score");
        printf("%.2f dB; plain rounding scores %.2f dB\n", result->score_db, result->baseline_db);
        print_label("Close score");
        printf("%.2f dB; plain rounding scores %.2f dB\n", result->close_score_db,
               result->baseline_close_db);
    }
    if (result->scored && console_is_verbose()) {
        print_label(dlpc_stock_describe(self->image) ? "Rounding" : "Stock codec");
        printf("would need %s bytes, %.2f times as many\n",
               count_in_words(result->stock_bytes).text, (double)result->stock_bytes / clip->bytes);
    }
}

void print_chain(const dlpc_image_info *info, const dlpc_clip_info *clip)
{
    if (clip->repeat == 1)
        fputs("once", stdout);
    else
        printf("%u times", clip->repeat);
    if (clip->then >= 0) {
        fputs(", then ", stdout);
        print_text(stdout, info->clips[clip->then].name);
    }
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

void print_clip_summary(const description *self, uint32_t index)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const dlpc_clip_info *clip = &info->clips[index];
    print_clip_heading(self, index);
    if (clip->repeat) {
        print_label("Plays");
        print_chain(info, clip);
        putchar('\n');
    }
    print_on_ground(self->image, index, self->lumens);
    if (has_duty(info, clip)) {
        print_label("Landed duty");
        printf("%.1f to %.1f%%\n", clip->duty.min, clip->duty.max);
    }
    /* A still is held for as long as the host likes, so its rest is given for a second. */
    const bool still = clip->frames == 1;
    if (clip->rest_planes && (!still || console_is_verbose())) {
        print_label("Rest");
        printf("%.2f s for each %s brings it to %.1f to %.1f%%\n",
               clip->rest_s * (still ? clip->fps : 1), still ? "second shown" : "play",
               clip->rest_duty.min, clip->rest_duty.max);
    }
    const packed_clip packed = describe_packing(self, index);
    print_quality(packed);
    if (packed.result)
        print_packing(self, clip, packed);
    print_light(clip, packed.result);
    if (console_is_verbose()) {
        print_label("Clip hash");
        puts(dlpc_image_content(self->image)->clips[index].text);
    }
}

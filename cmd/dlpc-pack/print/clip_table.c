#include "print/clip_table.h"

#include "dlpc/stock.h"
#include "print/clip_summary.h"
#include "print/ground.h"
#include "print/light.h"
#include "print/print.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDEST_NAME = 32, /* a longer one pushes its own row to the right */
    NAMES_LISTED = 4,
};

typedef enum column {
    COLUMN_TIME,
    COLUMN_SIZE,
    COLUMN_ADDRESS,
    COLUMN_LIT,
    COLUMN_LUX,
    COLUMN_GAIN,
    COLUMN_PALETTE,
    COLUMN_RATE,
    COLUMN_QUALITY,
    COLUMN_SCORES,
    COLUMN_BALANCE,
    COLUMNS
} column;

static const char *const headings[COLUMNS] = {"Time",        "Size",   "Address", "Lit ground",
                                              "Illuminance", "Light",  "Palette", "Frame rate",
                                              "Quality",     "Scores", "Balance"};

/* A cell is empty where there is nothing to say. */
typedef struct row {
    phrase cells[COLUMNS];
    packed_clip packed;
} row;

static phrase format(const char *form, ...) DLPC_PRINTF(1, 2);
static phrase format(const char *form, ...)
{
    phrase made;
    va_list arguments;
    va_start(arguments, form);
    vsnprintf(made.text, sizeof made.text, form, arguments);
    va_end(arguments);
    return made;
}

static void fill_row(const description *self, uint32_t index, row *own)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    const dlpc_stock_info *stock = dlpc_stock_describe(self->image);
    const dlpc_clip_info *clip = &info->clips[index];
    const packed_clip packed = own->packed = describe_packing(self, index);
    phrase *cells = own->cells;
    cells[COLUMN_TIME] = clip->frames == 1 ? format("still") : format("%.2f s", clip_seconds(clip));
    cells[COLUMN_SIZE] = stock && stock->clip_states[index] != DLPC_STOCK_PRESENT
                             ? format("%s", dlpc_stock_state_name(stock->clip_states[index]))
                             : size_in_words(clip->bytes);
    if (stock)
        cells[COLUMN_ADDRESS] = format("0x%X", clip->address);
    cells[COLUMN_LIT] = lit_in_words(self->image, index);
    cells[COLUMN_LUX] = lux_in_words(info, index, self->lumens);
    if (has_gain(clip))
        cells[COLUMN_GAIN] = format("%.2f times", clip->light_gain);
    cells[COLUMN_PALETTE] = palette_in_words(&clip->palette);
    cells[COLUMN_RATE] = format("%g fps", clip->fps);
    if (!isnan(packed.quality))
        cells[COLUMN_QUALITY] = format("%.4g", packed.quality);
    if (packed.result && packed.result->scored)
        cells[COLUMN_SCORES] =
            format("%.2f, %.2f dB", packed.result->score_db, packed.result->close_score_db);
    const double cost_percent = balance_cost_percent(self, packed);
    if (!isnan(cost_percent))
        cells[COLUMN_BALANCE] =
            format("%g%%, for %.1f%% of the light", packed.asked->balance, cost_percent);
}

/* Prints a fact that all the clips share, and gives 0; or else gives its column's width. */
static int settle_column(const row *rows, uint32_t count, column at)
{
    bool shared = true;
    size_t width = strlen(headings[at]);
    for (uint32_t i = 0; i < count; i++) {
        const char *cell = rows[i].cells[at].text;
        shared = shared && strcmp(cell, rows[0].cells[at].text) == 0;
        width = strlen(cell) > width ? strlen(cell) : width;
    }
    if (!shared || at <= COLUMN_SIZE)
        return (int)width;
    if (*rows[0].cells[at].text) {
        print_label(headings[at]);
        puts(rows[0].cells[at].text);
    }
    return 0;
}

static int characters_in(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += ((uint8_t)*text & 0xC0) != 0x80;
    return count;
}

/* Spaces are put off until something follows them, so that no line ends in any. */
static void print_cell(const char *text, int width, int *spaces)
{
    if (*text) {
        printf("%*s", *spaces, "");
        print_text(stdout, text);
        *spaces = 0;
    }
    *spaces += 2 + (int)fmax(width - characters_in(text), 0);
}

static void print_plays(const dlpc_image_info *info, uint32_t index, int spaces)
{
    const dlpc_clip_info *clip = &info->clips[index];
    const bool first = (int32_t)index == info->autoplay;
    if (first || clip->repeat || clip->loop)
        printf("%*s%s%s", spaces, "", first ? "at power-up" : "",
               first && (clip->repeat || clip->loop) ? ", " : "");
    if (clip->repeat)
        print_chain(info, clip);
    else if (clip->loop)
        fputs("loops", stdout);
    putchar('\n');
}

static void print_rows(const dlpc_image_info *info, const row *rows, const int widths[COLUMNS])
{
    int name_width = (int)strlen("Clip");
    for (uint32_t i = 0; i < info->clip_count; i++)
        name_width = (int)fmax(name_width, fmin(characters_in(info->clips[i].name), WIDEST_NAME));
    int spaces = 0;
    putchar('\n');
    print_cell("Clip", name_width, &spaces);
    for (column at = 0; at < COLUMNS; at++)
        if (widths[at])
            print_cell(headings[at], widths[at], &spaces);
    printf("%*sPlays\n", spaces, "");
    for (uint32_t i = 0; i < info->clip_count; i++) {
        spaces = 0;
        print_cell(info->clips[i].name, name_width, &spaces);
        for (column at = 0; at < COLUMNS; at++)
            if (widths[at])
                print_cell(rows[i].cells[at].text, widths[at], &spaces);
        print_plays(info, i, spaces);
    }
}

static void print_worst_duty(const dlpc_image_info *info)
{
    dlpc_duty_range worst = {INFINITY, 0};
    for (uint32_t i = 0; i < info->clip_count; i++)
        if (has_duty(info, &info->clips[i]))
            worst = (dlpc_duty_range){fmin(worst.min, info->clips[i].duty.min),
                                      fmax(worst.max, info->clips[i].duty.max)};
    if (isfinite(worst.min)) {
        print_label("Landed duty");
        printf("%.1f to %.1f%% at worst\n", worst.min, worst.max);
    }
}

/* What might be said of a clip in a line that it shares with others, or "" for nothing. */
typedef struct remark {
    char text[128];
} remark;

static remark look_remark(packed_clip packed)
{
    remark made = {""};
    if (is_look_worth_telling(packed))
        snprintf(made.text, sizeof made.text, "%s", packed.look.words);
    return made;
}

static remark boost_remark(packed_clip packed)
{
    return packed.result && packed.result->colors.boost_gain > 0
               ? (remark){"--boost, for more light"}
               : (remark){""};
}

static remark palette_remark(packed_clip packed)
{
    remark made = {""};
    if (packed.result && packed.result->colors.palette_gain > 0)
        snprintf(made.text, sizeof made.text, "--palette %s, for less flash",
                 palette_to_type(&packed.result->colors).text);
    return made;
}

static remark rate_remark(packed_clip packed)
{
    remark made = {""};
    if (packed.result && packed.result->source_fps > 0 && !(packed.asked->source.fps > 0))
        snprintf(made.text, sizeof made.text,
                 "numbered pictures, taken at %g fps for want of --source-fps",
                 packed.result->source_fps);
    return made;
}

/* A line for each different remark, with the clips that it is true of. */
static void print_remarks(const dlpc_image_info *info, const row *rows, const char *label,
                          remark (*remark_on)(packed_clip packed), bool *begun)
{
    bool told[DLPC_MAX_CLIPS] = {false};
    for (uint32_t first = 0; first < info->clip_count; first++) {
        const remark said = remark_on(rows[first].packed);
        if (told[first] || !*said.text)
            continue;
        fputs(*begun ? "" : "\n", stdout);
        *begun = true;
        print_label(label);

        uint32_t count = 0;
        for (uint32_t i = first; i < info->clip_count; i++) {
            if (strcmp(remark_on(rows[i].packed).text, said.text) != 0)
                continue;
            told[i] = true;
            if (++count <= NAMES_LISTED) {
                fputs(count == 1 ? "" : ", ", stdout);
                print_text(stdout, info->clips[i].name);
            }
        }
        if (count > NAMES_LISTED)
            printf(" and %u more", count - NAMES_LISTED);
        printf(": %s\n", said.text);
    }
}

void print_clip_table(const description *self)
{
    const dlpc_image_info *info = dlpc_image_describe(self->image);
    row *rows = calloc(info->clip_count, sizeof *rows);
    for (uint32_t i = 0; i < info->clip_count; i++)
        if (rows)
            fill_row(self, i, &rows[i]);
        else /* this needs no memory */
            print_clip_summary(self, i);
    if (!rows)
        return;
    int widths[COLUMNS];
    for (column at = 0; at < COLUMNS; at++)
        widths[at] = settle_column(rows, info->clip_count, at);
    print_worst_duty(info);
    print_rows(info, rows, widths);
    bool begun = false;
    print_remarks(info, rows, "Will look", look_remark, &begun);
    print_remarks(info, rows, "Source", rate_remark, &begun);
    print_remarks(info, rows, "Try", boost_remark, &begun);
    print_remarks(info, rows, "Try", palette_remark, &begun);
    puts("\n--verbose tells more of each clip.");
    free(rows);
}

/* Everything that can be set by a flag, a preset or a project file. */
#ifndef DLPC_SETTINGS_H
#define DLPC_SETTINGS_H

#include "dlpc/plan.h"
#include "dlpc/types.h"

typedef enum dlpc_fit {
    DLPC_FIT_CONTAIN,
    DLPC_FIT_COVER,
    DLPC_FIT_STRETCH,
} dlpc_fit;

/* A bit mask. */
typedef enum dlpc_flip {
    DLPC_FLIP_NONE,
    DLPC_FLIP_H,
    DLPC_FLIP_V,
    DLPC_FLIP_HV,
} dlpc_flip;

typedef enum dlpc_dither {
    DLPC_DITHER_ORDERED,
    DLPC_DITHER_BLUE_NOISE,
    DLPC_DITHER_DIFFUSION,
    DLPC_DITHER_NONE,
} dlpc_dither;

typedef enum dlpc_effort {
    DLPC_EFFORT_FAST,
    DLPC_EFFORT_DEFAULT,
    DLPC_EFFORT_MAX,
} dlpc_effort;

typedef enum dlpc_matrix {
    DLPC_MATRIX_AUTO,
    DLPC_MATRIX_BT601,
    DLPC_MATRIX_BT709,
    DLPC_MATRIX_BT2020,
} dlpc_matrix;

typedef enum dlpc_range {
    DLPC_RANGE_AUTO,
    DLPC_RANGE_LIMITED,
    DLPC_RANGE_FULL,
} dlpc_range;

typedef enum dlpc_file_format {
    DLPC_FORMAT_BIN,
    DLPC_FORMAT_HEX,
    DLPC_FORMAT_SREC,
} dlpc_file_format;

typedef enum dlpc_fpga_format {
    DLPC_FPGA_AUTO, /* the file's content says which FPGA it is for, and it is checked */
    DLPC_FPGA_RAW,  /* the file's bytes go to flash as they are */
} dlpc_fpga_format;

typedef enum dlpc_alpha {
    DLPC_ALPHA_AUTO,
    DLPC_ALPHA_STRAIGHT,
    DLPC_ALPHA_PREMULTIPLIED,
} dlpc_alpha;

typedef enum dlpc_palette_mode {
    DLPC_PALETTE_RGB,
    DLPC_PALETTE_AUTO,
    DLPC_PALETTE_NAMED,
} dlpc_palette_mode;

enum {
    DLPC_DEFAULT_QUALITY = 80,
    DLPC_MAX_DERATING_POINTS = 16,
    DLPC_STOCK_PLANES = 20, /* in a frame, unless the module's settings give another number */
    DLPC_STOCK_MAX_PLANES = 32,
    DLPC_STOCK_MAX_LINE_BITS = 1024,
    DLPC_MAX_PALETTE_COLORS = 3,
};

/* The DMD and its controller's clock. */
typedef struct dlpc_part {
    char name[32];
    char description[96];
    dlpc_array array;
    uint32_t picture_width; /* of a preview, in square pixels */
    uint32_t picture_height;
    uint32_t tick_hz;
    uint32_t load_ns;
    uint32_t settle_ns;
    double shift[2];  /* the actuator's move right and down, in mirrors; 0, 0: there is none */
    uint32_t move_ns; /* dark time for each move */
} dlpc_part;

typedef struct dlpc_flash_settings {
    uint64_t bytes;
    uint32_t sector_bytes; /* a power of two, 4 KiB or more */
    uint32_t read_bytes_per_s;
} dlpc_flash_settings;

#define DLPC_USUAL_MEMORY_LATENCY 30

/* What the timing proof counts beside the flash's speed. All 0 is an ideal controller. */
typedef struct dlpc_controller {
    uint32_t decoder_hz;            /* 0: decoding takes no time */
    uint32_t flash_latency_bytes;   /* beginning a read takes as long as reading this many bytes */
    uint32_t memory_bytes_per_s;    /* of the frame memory; 0: no limit */
    uint32_t row_bytes_per_s;       /* that the DMD takes, counting 8 bytes a word; 0: no limit */
    uint32_t memory_latency_clocks; /* until a read's first word; 0: DLPC_USUAL_MEMORY_LATENCY */
} dlpc_controller;

typedef struct dlpc_led_settings {
    double duty[3];     /* percent of lit time; they sum to 100 */
    bool duty_given;    /* by the user, so it is not solved from the white point */
    double xy[3][2];    /* CIE 1931 chromaticities; all 0: unmeasured, taken as sRGB's */
    double flux[3];     /* lumens when always on; all 0: unmeasured */
    double white_xy[2]; /* the white point to solve for */
    double max_duty[3]; /* the most of a frame that each may be lit for, in percent; 0: no cap */
} dlpc_led_settings;

typedef struct dlpc_thermal_settings {
    double resistance_c_per_w;
    double electrical_w;
    double w_per_lumen; /* heat for each lumen on the screen; 0: not known for this part */
    double absorption;  /* share of incident watts that becomes heat; 0: not known */
    double limit_c;
    /* The user's derating curve: the greater side of landed duty (50 to 100), and degrees C. */
    double derating[DLPC_MAX_DERATING_POINTS][2];
    uint32_t derating_points;
    double lumens; /* the operating point; NAN where not given */
    double watts;
    double ceramic_c;
    double any_duty_c;         /* known to be safe at any landed duty; 0: `limit_c` is */
    double lowest_c;           /* NAN: not stated */
    double limit_w_per_cm2[2]; /* of visible light, and of blue light alone; 0: not stated */
    double lit_cm2;            /* the area that `watts` fall on */
    double blue_ratio;         /* of white's watts that lie from 410 to 475 nm; 0: not measured */
} dlpc_thermal_settings;

/* How a source file is read. */
typedef struct dlpc_source_settings {
    double start_s;
    double duration_s; /* 0: to the end */
    dlpc_matrix matrix;
    dlpc_range range;
    uint8_t background[3]; /* sRGB codes, behind transparency and around the picture */
    double fps;            /* of numbered pictures; 0: one file for each frame of the clip */
    dlpc_alpha alpha;
} dlpc_source_settings;

/* How a picture becomes light at the mirrors. Crop comes first, then rotate, flip, fit, corners. */
typedef struct dlpc_picture_settings {
    double gamma;
    double brightness;  /* percent of the source's light */
    double black_level; /* 8-bit code at and below which a pixel is black */
    uint32_t crop[4];   /* x, y, width, height in the upright source's pixels; width 0: none */
    uint32_t rotate;    /* degrees clockwise: 0, 90, 180 or 270 */
    dlpc_flip flip;
    dlpc_fit fit;
    /* Where the corners of the fitted picture's frame land, as x, y in fractions of the array:
     * top left, top right, bottom right, bottom left. All 0: no correction. */
    double corners[8];
    bool even_brightness;
    double ground_width_m;   /* with a mount; 0: as large as fits */
    dlpc_flip replaced_flip; /* what a preset or project gave before `flip` replaced it */
} dlpc_picture_settings;

/* How the module stands over flat ground. With a height of 0 there is no mount, and only `flip`
 * counts. */
typedef struct dlpc_mount {
    double height_m;    /* of the lens */
    double tilt_deg;    /* of its axis from straight down; the array's top lands farthest */
    double throw_ratio; /* distance over picture width */
    double lens_offset; /* percent; at 100 the axis meets the picture's bottom edge */
    double roll_deg;    /* of the module about the axis, clockwise as seen from behind it */
    dlpc_flip flip;     /* the module's optics; applied after a clip's own flip */
} dlpc_mount;

/* A spot on the ground, in metres from the one below the lens. */
typedef struct dlpc_ground_place {
    bool given;
    double right_m;
    double ahead_m;
} dlpc_ground_place;

/* The colours that a clip's planes stand for. */
typedef struct dlpc_palette {
    dlpc_palette_mode mode;
    uint32_t count;                             /* 0 unless the mode is DLPC_PALETTE_NAMED */
    uint8_t colors[DLPC_MAX_PALETTE_COLORS][3]; /* 8-bit codes, as in the source */
} dlpc_palette;

/* What `learn` found out about a module with the stock FPGA. */
typedef struct dlpc_stock_settings {
    bool learned;
    dlpc_led led[DLPC_STOCK_PLANES];
    double weight[DLPC_STOCK_PLANES]; /* share of its colour's light */
    bool lit_is_one;
    dlpc_flip flip;
    bool pad_is_one;        /* the bits of a line that belong to no mirror */
    bool tables_first;      /* a clip has all its plane tables before its first plane */
    uint32_t sequences_crc; /* of the sequence blocks that the weights belong to; 0: not checked */
    uint32_t line_bits;     /* a column's mirrors and padding; 0: the fewest 64-bit words that do */
    uint32_t pad_before;    /* how many of the padding bits come before the mirrors */
    uint32_t planes;        /* 0: DLPC_STOCK_PLANES */
    /* These continue `led` and `weight`. The functions below reach any plane. */
    dlpc_led later_led[DLPC_STOCK_MAX_PLANES - DLPC_STOCK_PLANES];
    double later_weight[DLPC_STOCK_MAX_PLANES - DLPC_STOCK_PLANES];
} dlpc_stock_settings;

static inline uint32_t dlpc_stock_plane_count(const dlpc_stock_settings *module)
{
    return module->planes ? module->planes : DLPC_STOCK_PLANES;
}

static inline dlpc_led dlpc_stock_led(const dlpc_stock_settings *module, uint32_t plane)
{
    return plane < DLPC_STOCK_PLANES ? module->led[plane]
                                     : module->later_led[plane - DLPC_STOCK_PLANES];
}

static inline double dlpc_stock_weight(const dlpc_stock_settings *module, uint32_t plane)
{
    return plane < DLPC_STOCK_PLANES ? module->weight[plane]
                                     : module->later_weight[plane - DLPC_STOCK_PLANES];
}

static inline void dlpc_stock_set_led(dlpc_stock_settings *module, uint32_t plane, dlpc_led led)
{
    if (plane < DLPC_STOCK_PLANES)
        module->led[plane] = led;
    else
        module->later_led[plane - DLPC_STOCK_PLANES] = led;
}

static inline void dlpc_stock_set_weight(dlpc_stock_settings *module, uint32_t plane, double weight)
{
    if (plane < DLPC_STOCK_PLANES)
        module->weight[plane] = weight;
    else
        module->later_weight[plane - DLPC_STOCK_PLANES] = weight;
}

/* Plain data: copy it by assignment. */
typedef struct dlpc_settings {
    dlpc_part part;
    dlpc_flash_settings flash;
    dlpc_led_settings leds;
    dlpc_thermal_settings thermal;
    dlpc_stock_settings stock;
    dlpc_target target;
    dlpc_profile profile;

    /* These may differ from clip to clip. */
    dlpc_source_settings source;
    dlpc_picture_settings picture;
    double fps;
    uint32_t bits[3]; /* with `mono`, bits[0] alone counts */
    bool mono;
    bool pixel_shift; /* true only when the part has an actuator */
    dlpc_dither dither;
    double quality;      /* 0 to 100 */
    double min_score_db; /* 0: not asked for */
    double balance;      /* 0 to 50 */
    bool rest;
    bool loop;
    dlpc_effort effort;

    /* These steer one run, and are not recorded in the image. */
    bool shrink;
    bool score;
    dlpc_file_format format;
    bool pad;
    uint32_t threads; /* 0: by the number of processors */
    bool simd;
    bool strict; /* any warning is an error */

    dlpc_mount mount;
    dlpc_controller controller;

    /* These too may differ from clip to clip. */
    dlpc_palette palette;
    bool boost;
    double min_close_score_db; /* 0: not asked for */
    uint32_t repeat;           /* plays; 0: one if there is a `then`, else as `loop` says */
    char then[DLPC_MAX_NAME_BYTES + 1]; /* the clip that follows them, or "" */

    dlpc_light_plan plan; /* the library does not use this; leave it 0 */

    dlpc_fpga_format fpga_format; /* of the job's `fpga` file; not recorded in the image */

    /* These six may differ from clip to clip. */
    double fade_in_s;
    double fade_out_s;
    double hold_s;
    dlpc_ground_place ground_at; /* of the picture's centre; not given: wherever it fits best */
    double ground_turn_deg;      /* clockwise from above */
    char gain_group[DLPC_MAX_NAME_BYTES + 1]; /* a [clips] section's prefix, say; or "" */

    uint32_t least_switch_ns;    /* between two switches of the mirrors; 0: not stated */
    double max_calibration_loss; /* percent of the light */

    /* These steer one run. */
    uint64_t spare_bytes; /* of flash that `shrink` leaves free */
    uint64_t accepted;    /* bit N: dlpc_warning N does not fail `strict` */
} dlpc_settings;

static inline uint32_t dlpc_led_count(const dlpc_settings *settings)
{
    return settings->mono ? 1 : 3;
}

static inline uint32_t dlpc_channels(const dlpc_settings *settings)
{
    return settings->plan.channels.count ? settings->plan.channels.count : dlpc_led_count(settings);
}

/* One number for each of dlpc_channels(). */
static inline const uint32_t *dlpc_channel_bits(const dlpc_settings *settings)
{
    return settings->plan.channels.count ? settings->plan.bits : settings->bits;
}

static inline uint32_t dlpc_positions(const dlpc_settings *settings)
{
    return settings->pixel_shift ? 2 : 1;
}

static inline uint32_t dlpc_plane_count(const dlpc_settings *settings)
{
    uint32_t planes = 0;
    for (uint32_t channel = 0; channel < dlpc_channels(settings); channel++)
        planes += dlpc_channel_bits(settings)[channel];
    return dlpc_positions(settings) * planes;
}

#endif

/* Plain data that the stages share, and the limits of the tool. */
#ifndef DLPC_TYPES_H
#define DLPC_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    DLPC_MAX_COLUMNS = 2048,
    DLPC_MAX_ROWS = 2048,
    DLPC_MAX_BITS = 16,   /* for one colour */
    DLPC_MAX_PLANES = 96, /* in a frame: three colours at two positions */
    DLPC_MAX_SLOTS = 1024,
    DLPC_MAX_CLIPS = 1024,
    DLPC_MAX_FRAMES = 1000000,     /* in a clip */
    DLPC_MAX_PICTURE_SIDE = 32768, /* of a source, in pixels */
    DLPC_MAX_PICTURE_PIXELS = 1 << 27,
    DLPC_MAX_NAME_BYTES = 255,       /* of a clip name or a metadata key */
    DLPC_MAX_METADATA_BYTES = 65536, /* all keys and values together */
    DLPC_MAX_THREADS = 64,
    DLPC_MAX_REPEAT = 65535,
};
#define DLPC_MAX_FLASH_BYTES (UINT64_C(1) << 31)

typedef enum dlpc_grid {
    DLPC_GRID_ORTHOGONAL,
    DLPC_GRID_DIAMOND,
} dlpc_grid;

typedef enum dlpc_profile {
    DLPC_PROFILE_STREAM,
    DLPC_PROFILE_STORE,
    DLPC_PROFILE_VIDEO,
} dlpc_profile;

typedef enum dlpc_target {
    DLPC_TARGET_OPEN,
    DLPC_TARGET_STOCK,
} dlpc_target;

typedef struct dlpc_array {
    uint32_t columns;
    uint32_t rows;
    dlpc_grid grid;
    bool odd_rows_left; /* diamond: odd rows sit half a column to the left, not the right */
} dlpc_array;

/* A plane is one bit a mirror, 1 = on: rows from the top, each a whole number of bytes, the
 * leftmost mirror in a byte's top bit, spare bits 0. A frame's planes lie one after another. */
static inline size_t dlpc_row_bytes(const dlpc_array *array)
{
    return ((size_t)array->columns + 7) / 8;
}

static inline size_t dlpc_plane_bytes(const dlpc_array *array)
{
    return dlpc_row_bytes(array) * array->rows;
}

typedef enum dlpc_led {
    DLPC_LED_NONE,
    DLPC_LED_RED,
    DLPC_LED_GREEN,
    DLPC_LED_BLUE,
    DLPC_LED_WHITE,
} dlpc_led;

enum {
    DLPC_NO_PLANE = 255
};

/* The mirrors take a plane at the slot's start and hold it. The LED comes on once they have
 * settled. Meanwhile the next slot's plane is loaded. */
typedef struct dlpc_slot {
    uint32_t duration_ticks;
    uint32_t lit_ticks;
    uint8_t plane;    /* DLPC_NO_PLANE: all mirrors off, or all on when inverted */
    uint8_t position; /* of the pixel-shift actuator: 0 or 1 */
    bool invert;
    dlpc_led led;
} dlpc_slot;

/* One frame's timing. In the open format planes are numbered by position, then colour, then from
 * the most significant bit down. */
typedef struct dlpc_sequence {
    uint32_t tick_hz;
    uint32_t frame_ticks;
    uint32_t planes;    /* of all positions together */
    uint32_t positions; /* 2 with pixel shift, else 1 */
    uint32_t slot_count;
    dlpc_slot slots[DLPC_MAX_SLOTS];
    /* With a palette or boost: the lit ticks of red, green and blue in a frame that stand for
     * white. 0: all of that LED's lit time does. */
    uint32_t white_ticks[3];
    double light_gain; /* times the light that the clip would have without them; 0 counts as 1 */
} dlpc_sequence;

/* Landed duty of the worst mirrors, in percent. */
typedef struct dlpc_duty_range {
    double min;
    double max;
} dlpc_duty_range;

typedef struct dlpc_metadata {
    char *key;
    char *value;
} dlpc_metadata;

#endif

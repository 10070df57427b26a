/* Byte layout of the open format; SPEC.md beside this file explains it. Integers are little-endian.
 * Each _AT_ constant is a field's offset in its record. This header needs nothing else. */
#ifndef DLPC_FORMATS_OPEN_LAYOUT_H
#define DLPC_FORMATS_OPEN_LAYOUT_H

#define DLPC_OPEN_MAGIC "DLPCPACK"
#define DLPC_CALIBRATION_LINE "calibration=" /* starts the recipe of a calibrated unit */

enum {
    DLPC_OPEN_MAJOR = 1,
    DLPC_OPEN_MINOR = 2,
    DLPC_OPEN_MINOR_LONG_ENTRIES = 1, /* the first whose clip entries have all their fields */
    DLPC_OPEN_MINOR_ROW_RATE = 2,     /* and the first that is proven for the DMD's row rate */
    DLPC_OPEN_MINOR_CALIBRATION = 2,
    DLPC_OPEN_VIDEO_MAJOR = 2,
    DLPC_OPEN_VIDEO_BASE = 2, /* version 2.0 has all that this minor version of 1 has */
    DLPC_OPEN_SCAN_STEP = 4096,
    DLPC_OPEN_SCAN_LIMIT = 80 << 20,
    DLPC_OPEN_MAX_COLUMNS = 2048,
    DLPC_OPEN_MAX_ROWS = 2048,
    DLPC_OPEN_MAX_PLANES = 96,
    DLPC_OPEN_MAX_REST_PLANES = 4,
    DLPC_OPEN_MAX_SLOTS = 1024,
    DLPC_OPEN_MAX_CATALOG_BYTES = 16 << 20,
};

/* The header: two copies, at the start of two erase sectors in a row. */
enum {
    DLPC_HEADER_AT_MAGIC = 0,            /* 8 bytes */
    DLPC_HEADER_AT_MAJOR = 8,            /* u16 */
    DLPC_HEADER_AT_MINOR = 10,           /* u16 */
    DLPC_HEADER_AT_OWN_ADDRESS = 12,     /* u32 */
    DLPC_HEADER_AT_CATALOG_ADDRESS = 16, /* u32 */
    DLPC_HEADER_AT_CATALOG_BYTES = 20,   /* u32 */
    DLPC_HEADER_AT_CATALOG_CRC = 24,     /* u32 */
    DLPC_HEADER_AT_CRC = 28,             /* u32 */
    DLPC_HEADER_BYTES = 32,
};

/* The catalog's first part. Offsets count from the catalog's start. A text is a u32 offset and a
 * u32 length. */
enum {
    DLPC_CATALOG_AT_PROFILE = 0,           /* u8 */
    DLPC_CATALOG_AT_GRID = 1,              /* u8 */
    DLPC_CATALOG_AT_COLUMNS = 2,           /* u16 */
    DLPC_CATALOG_AT_ROWS = 4,              /* u16 */
    DLPC_CATALOG_AT_LIMIT_C = 6,           /* u16, the hottest array that may play; 0: not stated */
    DLPC_CATALOG_AT_TICK_HZ = 8,           /* u32 */
    DLPC_CATALOG_AT_LOAD_TICKS = 12,       /* u32 */
    DLPC_CATALOG_AT_SETTLE_TICKS = 16,     /* u32 */
    DLPC_CATALOG_AT_READ_BYTES_PER_S = 20, /* u32 */
    DLPC_CATALOG_AT_SECTOR_BYTES = 24,     /* u32 */
    DLPC_CATALOG_AT_FIRST_HEADER = 28,     /* u32 */
    DLPC_CATALOG_AT_FPGA_BYTES = 32,       /* u32 */
    DLPC_CATALOG_AT_FPGA_CRC = 36,         /* u32 */
    DLPC_CATALOG_AT_CLIP_COUNT = 40,       /* u16 */
    DLPC_CATALOG_AT_CLIP_STRIDE = 42,      /* u16 */
    DLPC_CATALOG_AT_CLIPS = 44,            /* u32 */
    DLPC_CATALOG_AT_SEQUENCE_COUNT = 48,   /* u16 */
    DLPC_CATALOG_AT_AUTOPLAY = 50,         /* u16 */
    DLPC_CATALOG_AT_SEQUENCES = 52,        /* u32 */
    DLPC_CATALOG_AT_PART = 56,             /* text */
    DLPC_CATALOG_AT_METADATA = 64,         /* text: key NUL value NUL ... */
    DLPC_CATALOG_AT_RECIPE = 72,           /* text */
    DLPC_CATALOG_BYTES = 80,

    DLPC_OPEN_STREAM = 0,
    DLPC_OPEN_STORE = 1,
    DLPC_OPEN_VIDEO = 2,
    DLPC_OPEN_ORTHOGONAL = 0,
    DLPC_OPEN_DIAMOND_ODD_RIGHT = 1,
    DLPC_OPEN_DIAMOND_ODD_LEFT = 2,
    DLPC_OPEN_NO_AUTOPLAY = 0xFFFF,
};

/* A clip's entry. The frame table and rest record are offsets from the clip's address. */
enum {
    DLPC_CLIP_AT_ADDRESS = 0,      /* u32 */
    DLPC_CLIP_AT_BYTES = 4,        /* u32 */
    DLPC_CLIP_AT_CRC = 8,          /* u32 */
    DLPC_CLIP_AT_FRAMES = 12,      /* u32 */
    DLPC_CLIP_AT_FRAME_TABLE = 16, /* u32 */
    DLPC_CLIP_AT_REST_RECORD = 20, /* u32 */
    DLPC_CLIP_AT_REST_MS = 24,     /* u32 */
    DLPC_CLIP_AT_SEQUENCE = 28,    /* u16 */
    DLPC_CLIP_AT_FLAGS = 30,       /* u8 */
    DLPC_CLIP_AT_REST_PLANES = 31, /* u8 */
    DLPC_CLIP_AT_NAME = 32,        /* text */
    DLPC_CLIP_AT_MILLI_FPS = 40,   /* u32 */
    DLPC_CLIP_AT_DUTY = 44,        /* 4 x u16 in 0.01%: least and most, then the same with rest */
    DLPC_CLIP_AT_QUALITY = 52,     /* u16 in hundredths, then 2 bytes of 0 */
    DLPC_CLIP_BYTES = 56,          /* the least; what follows is from version 1.1 on */
    DLPC_CLIP_AT_SETTINGS = 56,    /* text */
    DLPC_CLIP_AT_LIGHT_GAIN = 64,  /* u32 in millionths */
    DLPC_CLIP_AT_REPEAT = 68,      /* u16 */
    DLPC_CLIP_AT_THEN = 70,        /* u16 */
    DLPC_CLIP_AT_WHITE_TICKS = 72, /* 3 x u32 */
    DLPC_CLIP_BYTES_1_1 = 84,

    DLPC_CLIP_NO_THEN = 0xFFFF,
    DLPC_CLIP_UNIT_GAIN = 1000000,
    DLPC_CLIP_LOOPS = 1,
};

enum {
    DLPC_SEQUENCE_AT_SLOTS = 0,       /* u32, from the catalog's start */
    DLPC_SEQUENCE_AT_FRAME_TICKS = 4, /* u32 */
    DLPC_SEQUENCE_AT_SLOT_COUNT = 8,  /* u16 */
    DLPC_SEQUENCE_AT_PLANES = 10,     /* u8 */
    DLPC_SEQUENCE_AT_POSITIONS = 11,  /* u8 */
    DLPC_SEQUENCE_BYTES = 12,
};

enum {
    DLPC_SLOT_AT_DURATION_TICKS = 0, /* u32 */
    DLPC_SLOT_AT_LIT_TICKS = 4,      /* u32 */
    DLPC_SLOT_AT_PLANE = 8,          /* u8 */
    DLPC_SLOT_AT_LED = 9,            /* u8: none, red, green, blue, white */
    DLPC_SLOT_AT_INVERT = 10,        /* u8 */
    DLPC_SLOT_AT_POSITION = 11,      /* u8 */
    DLPC_SLOT_BYTES = 12,

    DLPC_SLOT_NO_PLANE = 255,
    DLPC_SLOT_LAST_LED = 4,
};

/* A plane record's first two bytes after its length, and the sizes that its coding works in. */
enum {
    DLPC_PLANE_REFERENCES = 0x03, /* first byte: how many reference bytes follow the second */
    DLPC_PLANE_SPARSE = 0x04,
    DLPC_PLANE_LZ4 = 0x08,
    DLPC_PLANE_LEFT = 0x10,
    DLPC_PLANE_CELLS = 0x20,
    DLPC_PLANE_FLAGS = 0x3F,
    DLPC_PLANE_MAX_LAG = 16, /* second byte: how many rows up the prediction looks */
    DLPC_PLANE_TILE = 17,    /* or this: it is a tile pattern, 16 bytes after the references */
    DLPC_PLANE_GROUND = DLPC_PLANE_TILE, /* its name in release 1.0.0 */
    DLPC_REFERENCE_PREVIOUS = 0x80,      /* added to a plane's number: it is the last frame's */
    DLPC_PLANE_BAND_ROWS = 8,
    DLPC_PLANE_MASK_LEVELS = 4,
    DLPC_PLANE_LZ4_BYTES = 12288,
    DLPC_RECORD_CRC_BYTES = 4,
};

/* The core reads a word of the catalog's tables only once if it is aligned, and lies this early. */
enum {
    DLPC_CATALOG_WORD_BYTES = 4,
    DLPC_CATALOG_GUARDED_BYTES = 128 * 1024,
};

#endif

/* Reading a flash image. An image in the open format is read by the player that firmware uses. */
#ifndef DLPC_IMAGE_H
#define DLPC_IMAGE_H

#include "dlpc/calibration.h"
#include "dlpc/error.h"
#include "dlpc/look.h"
#include "dlpc/settings.h"

typedef struct dlpc_clip_info {
    char *name;
    uint32_t address;
    uint32_t bytes;
    uint32_t frames;
    double fps;
    uint32_t sequence; /* an index into the image's sequences, if it has any */
    bool loop;
    bool erased; /* stock: listed, but its bytes are erased or beyond the file */
    double quality;
    dlpc_duty_range duty;
    uint32_t rest_planes;      /* 0: the clip has no rest pattern */
    double rest_s;             /* rest needed for each play */
    dlpc_duty_range rest_duty; /* over one play and its rest */
    uint32_t repeat;           /* plays before `then`; 0: `loop` decides */
    int32_t then;              /* the clip that follows them, or -1 */
    double light_gain;         /* from a palette or boost; otherwise 1 */
    /* The settings that the clip was packed with. Where the image does not record them, as in
     * format 1.0 and a stock image, these are the image's own defaults. */
    bool settings_known;
    dlpc_settings settings;
    dlpc_palette palette; /* what its planes stand for: DLPC_PALETTE_RGB or DLPC_PALETTE_NAMED */
    double aspect;        /* with a mount, the picture's width over its height; 0: not known */
    dlpc_look look;       /* it has no words if the image does not record its quality */
} dlpc_clip_info;

/* A used stretch of flash. */
typedef struct dlpc_region {
    char name[DLPC_MAX_NAME_BYTES + 16]; /* "bitstream", "header", "clip welcome" */
    uint32_t address;
    uint32_t bytes;
} dlpc_region;

typedef struct dlpc_image_info {
    dlpc_target target;
    char format_version[16];
    /* The part, flash and LEDs that the image was built for, and the defaults of its clips. */
    dlpc_settings settings;
    uint32_t image_bytes; /* to the end of the last used region */
    uint64_t file_bytes;
    uint32_t fpga_bytes; /* at address 0; 0: no bitstream */
    dlpc_clip_info *clips;
    uint32_t clip_count;
    int32_t autoplay; /* or -1 */
    /* A stock image has none without a learned preset. With one they give each plane's colour and
     * share of the light, but not the module's real timing. */
    dlpc_sequence *sequences;
    uint32_t sequence_count;
    dlpc_metadata *metadata;
    uint32_t metadata_count;
    dlpc_region *regions; /* in address order */
    uint32_t region_count;
    const char *fpga_device; /* the ECP5 that the bitstream is for; NULL for any other kind */
    /* Of one unit. `sequences` are then the unit's, and `settings` are still the release's. */
    dlpc_calibration calibration;
} dlpc_image_info;

typedef struct dlpc_image dlpc_image;

/* Opens a binary, Intel HEX or S-record file. `learned` is a preset for a stock image, or NULL. */
dlpc_status dlpc_image_open(dlpc_image **image, const char *path, const dlpc_settings *learned,
                            dlpc_error *error);
void dlpc_image_close(dlpc_image **image);

/* The image owns both. */
const dlpc_image_info *dlpc_image_describe(const dlpc_image *image);
const char *dlpc_image_path(const dlpc_image *image);

/* A NULL name means the first clip. An unknown name is DLPC_BAD_USAGE, and the error lists them. */
dlpc_status dlpc_image_find_clip(const dlpc_image *image, const char *name, uint32_t *clip,
                                 dlpc_error *error);

/* One decoded frame. The planes belong to the image and last until its next read. */
typedef struct dlpc_planes {
    const uint8_t *bits;
    uint32_t count;
    uint32_t record; /* two frames of a clip in a row that have the same record are equal */
} dlpc_planes;

/* Any frame may be asked for, but reading forwards is the fast way. */
dlpc_status dlpc_image_read_frame(dlpc_image *image, uint32_t clip, uint32_t frame,
                                  dlpc_planes *planes, dlpc_error *error);

/* The clip's rest pattern: planes that are shown for equal times. */
dlpc_status dlpc_image_read_rest(dlpc_image *image, uint32_t clip, dlpc_planes *planes,
                                 dlpc_error *error);

/* Fills one count for each of the clip's frames: the flash bytes that the frame is first to use. */
dlpc_status dlpc_image_frame_bytes(dlpc_image *image, uint32_t clip, uint32_t *bytes,
                                   dlpc_error *error);

typedef struct dlpc_verdict {
    uint64_t frames;
    bool timed;              /* false for a stock image, whose timing is not known */
    int64_t margin_ns;       /* the least time to spare between a plane being ready and being due */
    int64_t flash_margin_ns; /* the same for reading from flash alone, and where that is */
    uint32_t margin_clip;
    uint32_t margin_frame;
} dlpc_verdict;

/* Checks every checksum, decodes every frame and proves the timing. The error names the region. */
dlpc_status dlpc_image_verify(dlpc_image *image, dlpc_observer *observer, dlpc_verdict *verdict,
                              dlpc_error *error);

#endif

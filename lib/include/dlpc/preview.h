/* Pictures of an image: PNG dumps, a video and a report. All of them show what the player decodes.
 */
#ifndef DLPC_PREVIEW_H
#define DLPC_PREVIEW_H

#include "dlpc/image.h"

typedef enum dlpc_dump_mode {
    DLPC_DUMP_PREVIEW, /* 8-bit sRGB, as the projected picture looks */
    DLPC_DUMP_MIRRORS, /* 16-bit linear light, one pixel a mirror */
    DLPC_DUMP_PLANES,  /* 1-bit, one file a plane */
    DLPC_DUMP_DUTY,    /* one heat map of landed duty */
    DLPC_DUMP_GROUND,  /* 8-bit sRGB, the ground from above; the image must have a mount */
} dlpc_dump_mode;

enum {
    DLPC_MAX_ZOOM = 32
};

/* With only `output` set, this asks for previews of the whole first clip. */
typedef struct dlpc_dump_request {
    dlpc_dump_mode mode;
    /* A folder, which is created if need be. A name ending in .mp4 gets the preview or the ground
     * as a video, and one ending in .png gets a dump that is a single picture. */
    const char *output;
    uint32_t clip;
    uint32_t first_frame;
    uint32_t frames;           /* 0: to the clip's end */
    uint32_t zoom;             /* 2 or more: a view is that much larger, with mirrors drawn */
    uint32_t threads;          /* 0: by the number of processors */
    const char *const *inputs; /* files that must not be replaced, besides the image */
    uint32_t input_count;
    /* Shows what dlpc_follow() gives for `clip`, on one scale of light. It needs the preview or the
     * ground, and whole clips. */
    bool follow;
    /* Shows the ground under `ambient_lux` of white light, with all clips on one scale. */
    bool ambient;
    double ambient_lux;
    double lumens; /* for `ambient`; 0: those that the image records */
} dlpc_dump_request;

typedef struct dlpc_followed_clip {
    uint32_t clip;
    uint32_t plays;
    double start_s;
} dlpc_followed_clip;

typedef enum dlpc_programme_end {
    DLPC_ENDS_DARK,
    DLPC_ENDS_HELD,    /* the last clip is a still, which stays */
    DLPC_ENDS_LOOPING, /* the last clip loops, or has been played before */
} dlpc_programme_end;

/* What the module plays when it is left alone, cut to a length that can be watched. */
typedef struct dlpc_programme {
    dlpc_followed_clip clips[DLPC_MAX_CLIPS + 1];
    uint32_t clip_count;
    dlpc_programme_end ending;
    double fps;      /* the highest among the clips; a slower clip's frames are repeated */
    uint64_t frames; /* at that rate, with those of a dark ending */
} dlpc_programme;

/* Goes from a clip through `repeat` and `then`. A clip's repeats stop after 30 s, but not before it
 * has played twice. A held still, a loop and a cycle last at least 3 s, and a loop or a cycle until
 * its first clip has played again. A dark ending lasts half a second. The clip must have frames. */
void dlpc_follow(const dlpc_image_info *info, uint32_t clip, dlpc_programme *programme);

/* It writes every file or none. Nothing is deleted: frames that an earlier dump left in the folder
 * get a warning. */
dlpc_status dlpc_dump(dlpc_image *image, const dlpc_dump_request *request, dlpc_observer *observer,
                      dlpc_error *error);

/* The same for every clip that is not erased, whatever `request->clip` is. One clip goes straight
 * into the folder, and several into a sub-folder each, named after the clip. */
dlpc_status dlpc_dump_clips(dlpc_image *image, const dlpc_dump_request *request,
                            dlpc_observer *observer, dlpc_error *error);

/* Writes one HTML file of under 25 MB, and warns if frames had to be left out for that. */
dlpc_status dlpc_write_report(dlpc_image *image, const char *path, dlpc_observer *observer,
                              dlpc_error *error);

#endif

/* Keeps a clip's light in a scratch file, with the scorer's ideal for each scored picture. Decoding
 * and resampling are most of a pass, so a search repeats only what depends on the quality. A pass
 * gives the same result from the cache as from the source. Every function takes a NULL cache. */
#ifndef DLPC_PIPELINE_LIGHT_CACHE_H
#define DLPC_PIPELINE_LIGHT_CACHE_H

#include "picture/resample/sampler.h"
#include "pipeline/pipeline.h"

#include <stdatomic.h>

/* Start from {0}, which caches nothing. */
struct dlpc_light_cache {
    dlpc_output *file;
    uint64_t most_bytes;
    _Atomic uint64_t bytes;
    atomic_bool failed;
    uint32_t frames;
    double picture_fps; /* of the source, once it has been read */
    uint32_t pictures;  /* known after the first pass, even if nothing is cached */
    bool ready;         /* passes read the cache, and not the source */
    bool source_read;   /* by an earlier pass, which gave the source's warnings */
    dlpc_cached_picture *first;
    dlpc_cached_picture *last;           /* that was added or given in this pass */
    dlpc_light lights[DLPC_MAX_THREADS]; /* each worker's, in this pass */
};

/* Makes the next pass fill the cache, on the disk that `path` is on. That pass must use the default
 * filter, and call dlpc_light_cache_aim() for every scored picture. If the clip needs more than
 * `most_bytes`, or the disk is short of room, the cache stays empty, which is no error. */
void dlpc_light_cache_record(dlpc_light_cache *cache, const char *path, uint64_t most_bytes);

/* Empties it. Later passes read the source again. */
void dlpc_light_cache_drop(dlpc_light_cache *cache);

/* As dlpc_scorer_aim(), for a stage. */
dlpc_status dlpc_light_cache_aim(dlpc_light_cache *cache, dlpc_scorer *scorer,
                                 const dlpc_work *work, dlpc_error *error);

/* The rest is for the pipeline, which calls the first two for one picture at a time, in order. */
void dlpc_light_cache_add(dlpc_light_cache *cache, dlpc_work *work);

/* From a cache that is ready. The frame has no pixels, and is NULL after the last. */
dlpc_frame *dlpc_light_cache_next(dlpc_light_cache *cache, dlpc_work *work);

/* As dlpc_sample(), into `work->light`. */
dlpc_status dlpc_light_cache_sample(dlpc_light_cache *cache, dlpc_sampler *sampler, dlpc_work *work,
                                    dlpc_error *error);
void dlpc_light_cache_end_pass(dlpc_light_cache *cache, bool complete);

#endif

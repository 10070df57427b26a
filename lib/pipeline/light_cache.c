#include "pipeline/light_cache.h"

#include "base/aligned.h"
#include "base/error.h"
#include "picture/kernels/kernels.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum {
    /* The cache takes at most one part in this many of the free disk, to leave the image room. */
    FREE_DISK_PARTS = 4,
    /* Most artwork lies on black, so values are stored in runs of this many, and black runs are
     * left out. */
    RUN_BYTES = 256,
    WORTH_PACKING_PARTS = 16, /* that pays if one part in this many is black */
};

typedef struct stored {
    uint64_t offset;
    size_t lit_bytes;
} stored;

struct dlpc_cached_picture {
    dlpc_frame frame; /* its size and orientation alone */
    uint32_t repeats;
    dlpc_light light; /* without its values */
    stored values;
    stored ideal;
    dlpc_cached_picture *next;
};

static int descriptor_of(dlpc_light_cache *cache)
{
    return fileno(dlpc_output_stream(cache->file));
}

void dlpc_light_cache_record(dlpc_light_cache *cache, const char *path, uint64_t most_bytes)
{
    dlpc_error unused;
    struct statvfs disk;
    struct rlimit limit;
    dlpc_light_cache_drop(cache);
    if (!cache || !most_bytes || dlpc_output_open_scratch(&cache->file, path, &unused) != DLPC_OK)
        return;
    cache->most_bytes = most_bytes;
    const uint64_t free_bytes =
        fstatvfs(descriptor_of(cache), &disk) == 0 ? (uint64_t)disk.f_bavail * disk.f_frsize : 0;
    if (free_bytes / FREE_DISK_PARTS < cache->most_bytes)
        cache->most_bytes = free_bytes / FREE_DISK_PARTS;
    /* A write beyond this limit raises a signal that ends the process. */
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < cache->most_bytes)
        cache->most_bytes = limit.rlim_cur;
}

void dlpc_light_cache_drop(dlpc_light_cache *cache)
{
    if (!cache)
        return;
    while (cache->first) {
        dlpc_cached_picture *next = cache->first->next;
        free(cache->first);
        cache->first = next;
    }
    dlpc_output_discard(&cache->file);
    cache->last = NULL;
    cache->bytes = 0;
    cache->ready = false;
    cache->failed = false;
}

static void keep(dlpc_frame *frame)
{
    (void)frame;
}

void dlpc_light_cache_add(dlpc_light_cache *cache, dlpc_work *work)
{
    if (cache && !cache->source_read)
        cache->pictures++;
    if (!cache || !cache->file || cache->ready || cache->failed)
        return;
    dlpc_cached_picture *picture = work->cached = malloc(sizeof *picture);
    if (!picture) {
        cache->failed = true;
        return;
    }
    *picture = (dlpc_cached_picture){.frame = *work->frame, .repeats = work->repeats};
    picture->frame.planes[0] = picture->frame.planes[1] = picture->frame.planes[2] = NULL;
    picture->frame.release = keep;
    *(cache->last ? &cache->last->next : &cache->first) = picture;
    cache->last = picture;
    cache->frames = work->first_frame + work->repeats;
}

dlpc_frame *dlpc_light_cache_next(dlpc_light_cache *cache, dlpc_work *work)
{
    work->cached = cache->last ? cache->last->next : cache->first;
    if (!work->cached)
        return NULL;
    cache->last = work->cached;
    work->repeats = work->cached->repeats;
    return &work->cached->frame;
}

static size_t run_count(size_t bytes)
{
    return (bytes + RUN_BYTES - 1) / RUN_BYTES;
}

static size_t run_start(size_t bytes, size_t run)
{
    return run * RUN_BYTES < bytes ? run * RUN_BYTES : bytes;
}

static void write_at(dlpc_light_cache *cache, const uint8_t *data, size_t bytes, uint64_t *offset)
{
    if (*offset + bytes > cache->most_bytes ||
        pwrite(descriptor_of(cache), data, bytes, (off_t)*offset) != (ssize_t)bytes)
        cache->failed = true;
    *offset += bytes;
}

/* The file gets a byte for each run, which is 1 unless the run is black, and then those runs. */
static stored store(dlpc_light_cache *cache, const uint8_t *data, size_t bytes)
{
    static const uint8_t black[RUN_BYTES];
    const size_t runs = run_count(bytes);
    uint8_t *lit = malloc(runs + bytes);
    stored place = {0};
    if (!lit) {
        cache->failed = true;
        return place;
    }
    for (size_t run = 0; run < runs; run++) {
        const size_t count = run_start(bytes, run + 1) - run * RUN_BYTES;
        lit[run] = memcmp(data + run * RUN_BYTES, black, count) != 0;
        place.lit_bytes += lit[run] ? count : 0;
    }
    if (place.lit_bytes > bytes - bytes / WORTH_PACKING_PARTS) {
        memset(lit, 1, runs);
        place.lit_bytes = bytes;
    }
    for (size_t run = 0, end = runs; place.lit_bytes < bytes && run < runs;
         end += lit[run++] * RUN_BYTES)
        if (lit[run])
            memcpy(lit + end, data + run * RUN_BYTES, run_start(bytes, run + 1) - run * RUN_BYTES);
    uint64_t offset = place.offset = atomic_fetch_add(&cache->bytes, runs + place.lit_bytes);
    write_at(cache, lit, runs, &offset);
    write_at(cache, place.lit_bytes < bytes ? lit + runs : data, place.lit_bytes, &offset);
    free(lit);
    return place;
}

static bool read_at(dlpc_light_cache *cache, uint8_t *data, size_t bytes, uint64_t offset)
{
    return pread(descriptor_of(cache), data, bytes, (off_t)offset) == (ssize_t)bytes;
}

/* The lit runs are read to the start of `data`, and moved to their places from the last. */
static dlpc_status load(dlpc_light_cache *cache, uint8_t *data, size_t bytes, stored place,
                        dlpc_error *error)
{
    const size_t runs = run_count(bytes);
    uint8_t *lit = malloc(runs);
    if (!lit)
        return dlpc_out_of_memory(error);
    const bool read = read_at(cache, lit, runs, place.offset) &&
                      read_at(cache, data, place.lit_bytes, place.offset + runs);
    for (size_t run = runs, end = place.lit_bytes; read && end < run_start(bytes, run);) {
        const size_t last = run - 1;
        while (run > 0 && lit[run - 1] == lit[last])
            run--;
        const size_t count = run_start(bytes, last + 1) - run * RUN_BYTES;
        end -= lit[last] ? count : 0;
        if (lit[last])
            memmove(data + run * RUN_BYTES, data + end, count);
        else
            memset(data + run * RUN_BYTES, 0, count);
    }
    free(lit);
    if (!read)
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "cannot read back the working file beside the output; check the disk");
    return DLPC_OK;
}

dlpc_status dlpc_light_cache_sample(dlpc_light_cache *cache, dlpc_sampler *sampler, dlpc_work *work,
                                    dlpc_error *error)
{
    dlpc_cached_picture *picture = work->cached;
    if (!picture || !cache->ready) {
        const dlpc_light *lights[DLPC_MAX_FILTERS] = {NULL};
        DLPC_TRY(dlpc_sample(sampler, work->frame, lights, error));
        work->light = lights[0];
        work->plain = lights[1];
        if (picture) {
            picture->light = *work->light;
            picture->light.values = NULL;
            picture->values = store(cache, (const uint8_t *)work->light->values,
                                    dlpc_value_count(work->light) * sizeof(float));
        }
        return DLPC_OK;
    }
    dlpc_light *own = &cache->lights[work->worker];
    if (!own->values) {
        *own = picture->light;
        own->values = dlpc_aligned_calloc(dlpc_value_count(own) + DLPC_LANES, sizeof *own->values);
    }
    if (!own->values)
        return dlpc_out_of_memory(error);
    work->light = own;
    return load(cache, (uint8_t *)own->values, dlpc_value_count(own) * sizeof(float),
                picture->values, error);
}

dlpc_status dlpc_light_cache_aim(dlpc_light_cache *cache, dlpc_scorer *scorer,
                                 const dlpc_work *work, dlpc_error *error)
{
    size_t count = 0;
    uint8_t *ideal = dlpc_scorer_ideal(scorer, &count);
    if (work->cached && cache->ready)
        return load(cache, ideal, count, work->cached->ideal, error);
    DLPC_TRY(dlpc_scorer_aim(scorer, work->frame, error));
    if (work->cached)
        work->cached->ideal = store(cache, ideal, count);
    return DLPC_OK;
}

void dlpc_light_cache_end_pass(dlpc_light_cache *cache, bool complete)
{
    if (!cache)
        return;
    for (uint32_t i = 0; i < DLPC_MAX_THREADS; i++) {
        free(cache->lights[i].values);
        cache->lights[i].values = NULL;
    }
    cache->last = NULL;
    cache->source_read = true;
    if (!cache->ready && (cache->failed || !complete))
        dlpc_light_cache_drop(cache);
    cache->ready = cache->file != NULL;
}

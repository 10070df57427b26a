#include "pack/clip.h"

#include "base/bytes.h"
#include "base/error.h"
#include "dlpc/sequence.h"
#include "pipeline/measure.h"
#include "pipeline/search.h"
#include "sequence/sequence.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#define LOG_SIZE_PER_QUALITY 0.018
#define LATE_EXCESS 0.3
#define JUMP_TRIALS 5
#define DIMMING_TOLD_PERCENT 1.0

/* Slots of at least `least_slot_ticks`. The clip's earlier body, if any, stays behind unused. */
static dlpc_status encode_one(dlpc_clip_set *set, uint32_t index, uint64_t least_slot_ticks,
                              bool warn, dlpc_error *error)
{
    dlpc_packed_clip *packed = &set->packed[index];
    dlpc_job_clip clip = set->clips[index];
    clip.settings.quality = packed->result.quality;
    const uint32_t ticks = least_slot_ticks < UINT32_MAX ? (uint32_t)least_slot_ticks : UINT32_MAX;
    dlpc_sequence sequence;
    const dlpc_status status = dlpc_sequence_compile(&clip.settings, ticks, &sequence, error);
    if (status != DLPC_OK) {
        dlpc_error_prefix(error,
                          "%s: a plane takes %.0f us to read from flash, which a lower --quality "
                          "would shorten; as it is",
                          clip.source, (double)least_slot_ticks * 1e6 / clip.settings.part.tick_hz);
        return status;
    }
    packed->sequence = sequence;
    packed->lengthened = ticks > 0;
    packed->offset = (uint64_t)ftello(dlpc_output_stream(set->bodies));
    return dlpc_encode_clip(&clip, &packed->sequence, packed->finer_frames, warn, set->bodies,
                            &packed->encoded, set->observer, error);
}

/* In `store` a frame cannot be given more time. Another frame rate changes what each frame holds,
 * so the one named is safe for planes that do not compress at all. */
static dlpc_status refuse_late(const dlpc_job_clip *clip, uint32_t frame, uint64_t ticks,
                               uint64_t allowed_ticks, dlpc_error *error)
{
    const dlpc_settings *settings = &clip->settings;
    const double ms_per_tick = 1e3 / settings->part.tick_hz;
    const double most_bytes = dlpc_plane_count(settings) * 1.02 *
                              (double)(dlpc_row_bytes(&settings->part.array) + 2) *
                              (settings->part.array.rows + 8);
    const double fps = settings->flash.read_bytes_per_s / most_bytes;
    return dlpc_fail(
        error, DLPC_NO_FIT,
        "%s: frame %u takes %.2f ms to read from flash, and has %.2f ms; --fps %g works "
        "for any picture, and a lower --quality or fewer --bits may be enough",
        clip->source, frame, (double)ticks * ms_per_tick, (double)allowed_ticks * ms_per_tick,
        fps >= 1 ? floor(fps) : floor(fps * 100) / 100);
}

/* Mends the first clip that is late, if there is one. Any clip may follow any other, so each must
 * also leave time for the slowest entry. */
static dlpc_status mend_timing(dlpc_clip_set *set, bool *in_time, dlpc_error *error)
{
    uint32_t slowest = 0;
    for (uint32_t i = 1; i < set->count; i++)
        if (set->packed[i].encoded.timing.entry_ticks >
            set->packed[slowest].encoded.timing.entry_ticks)
            slowest = i;
    const uint64_t entry_ticks = set->packed[slowest].encoded.timing.entry_ticks;
    for (uint32_t i = 0; i < set->count; i++) {
        const dlpc_packed_clip *packed = &set->packed[i];
        const dlpc_frame_timing timing = packed->encoded.timing;
        const dlpc_profile profile = set->clips[i].settings.profile;
        const uint32_t exit_ticks = dlpc_exit_ticks(profile, &packed->sequence);
        if (timing.margin_ticks >= 0 && exit_ticks >= entry_ticks)
            continue;
        if (profile == DLPC_PROFILE_STORE && timing.margin_ticks < 0)
            return refuse_late(&set->clips[i], packed->encoded.tightest_frame, timing.longest_ticks,
                               exit_ticks, error);
        if (profile == DLPC_PROFILE_STORE)
            return refuse_late(&set->clips[slowest], 0, entry_ticks, exit_ticks, error);
        /* Longer slots change the duty, and so the rest pattern, but no other plane. They may put
         * another plane first, so the caller checks all over again. */
        const uint64_t least =
            timing.longest_ticks > entry_ticks ? timing.longest_ticks : entry_ticks;
        return encode_one(set, i, least, false, error);
    }
    *in_time = true;
    return DLPC_OK;
}

static dlpc_status encode_all(dlpc_clip_set *set, double ceiling, bool warn, dlpc_error *error)
{
    DLPC_TRY(dlpc_output_open_scratch(&set->bodies, set->output_path, error));
    for (uint32_t i = 0; i < set->count; i++) {
        set->packed[i].result.quality = fmin(set->packed[i].asked_quality, ceiling);
        DLPC_TRY(encode_one(set, i, 0, warn, error));
    }
    dlpc_status status = DLPC_OK;
    for (bool in_time = !set->count; status == DLPC_OK && !in_time;)
        status = mend_timing(set, &in_time, error);
    set->late.status = DLPC_OK;
    if (status != DLPC_NO_FIT || !set->will_shrink)
        return status;
    set->late = *error;
    return DLPC_OK;
}

dlpc_status dlpc_clip_set_pack(dlpc_clip_set *set, dlpc_error *error)
{
    set->packed = calloc(set->count + 1, sizeof *set->packed);
    if (!set->packed)
        return dlpc_out_of_memory(error);
    /* Impossible timing is told at once, and not after the clips before it are packed. */
    for (uint32_t i = 0; i < set->count; i++)
        DLPC_TRY(
            dlpc_sequence_compile(&set->clips[i].settings, 0, &set->packed[i].sequence, error));
    for (uint32_t i = 0; i < set->count; i++) {
        set->packed[i].asked_quality = set->clips[i].settings.quality;
        if (set->clips[i].settings.min_score_db > 0)
            DLPC_TRY(dlpc_quality_for_score(&set->clips[i], &set->packed[i].asked_quality,
                                            set->observer, error));
    }
    return encode_all(set, INFINITY, true, error);
}

void dlpc_clip_set_free(dlpc_clip_set *set)
{
    dlpc_output_discard(&set->bodies);
    free(set->packed);
    set->packed = NULL;
}

/* The flash that the clips take one after another, each starting on a sector. */
static uint64_t bytes_of(const dlpc_clip_set *set)
{
    uint64_t bytes = 0;
    for (uint32_t i = 0; i < set->count; i++)
        bytes = dlpc_round_up(bytes, set->clips[i].settings.flash.sector_bytes) +
                set->packed[i].encoded.entry.bytes;
    return bytes;
}

static bool fits(const dlpc_clip_set *set, uint64_t budget_bytes)
{
    return set->late.status == DLPC_OK && bytes_of(set) <= budget_bytes;
}

/* How far a set is above the goal, for the search. A late one is above it, whatever its size. */
static double excess_of(const dlpc_clip_set *set, double goal_bytes)
{
    const double excess = log((double)bytes_of(set) / goal_bytes);
    return set->late.status == DLPC_OK ? excess : fmax(excess, LATE_EXCESS);
}

/* Encodes a copy of the set, and keeps it if it fits, or is the smallest while none does. */
static dlpc_status try_quality(dlpc_clip_set *set, dlpc_trial *outcome, double finer_share,
                               uint64_t budget_bytes, double goal_bytes, dlpc_error *error)
{
    dlpc_clip_set trial = *set;
    trial.bodies = NULL;
    trial.packed = calloc(set->count, sizeof *trial.packed);
    if (!trial.packed)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < set->count; i++) {
        const dlpc_packed_clip *packed = &set->packed[i];
        trial.packed[i].asked_quality = packed->asked_quality;
        if (packed->asked_quality > outcome->quality)
            trial.packed[i].finer_frames = (uint32_t)(finer_share * packed->encoded.entry.frames);
    }
    const dlpc_status status = encode_all(&trial, outcome->quality, false, error);
    outcome->excess = excess_of(&trial, goal_bytes);
    const bool smallest = !fits(set, budget_bytes) && bytes_of(&trial) < bytes_of(set);
    if (status == DLPC_OK && (fits(&trial, budget_bytes) || smallest)) {
        const dlpc_clip_set worse = *set;
        *set = trial;
        trial = worse;
    }
    dlpc_clip_set_free(&trial);
    return status;
}

static bool has_room_left(const dlpc_clip_set *set, uint64_t budget_bytes, uint64_t slack_bytes)
{
    return bytes_of(set) + slack_bytes < budget_bytes;
}

/* Size jumps where two planes become equal. Between the qualities on either side of a jump, each
 * clip gets the higher for as many of its first frames as fit. */
static dlpc_status bridge_jump(dlpc_clip_set *set, double quality, uint64_t budget_bytes,
                               uint64_t slack_bytes, dlpc_error *error)
{
    double share = 0;
    for (int halving = 1; halving <= JUMP_TRIALS && has_room_left(set, budget_bytes, slack_bytes);
         halving++) {
        dlpc_trial trial = {quality, 0};
        const double more = share + exp2(-halving);
        DLPC_TRY(try_quality(set, &trial, more, budget_bytes, (double)budget_bytes, error));
        if (trial.excess <= 0)
            share = more;
    }
    return DLPC_OK;
}

dlpc_status dlpc_clip_set_shrink(dlpc_clip_set *set, uint64_t budget_bytes, uint64_t slack_bytes,
                                 dlpc_error *error)
{
    if (fits(set, budget_bytes) || !set->count)
        return DLPC_OK;
    /* It aims at the middle of the slack, and stops at any size inside it. */
    const double goal = fmax((double)budget_bytes - (double)slack_bytes / 2, 1);
    dlpc_trial trial = {0, excess_of(set, goal)};
    for (uint32_t i = 0; i < set->count; i++)
        trial.quality = fmax(trial.quality, set->packed[i].asked_quality);
    dlpc_search search = dlpc_search_begin(trial, LOG_SIZE_PER_QUALITY);
    while ((!fits(set, budget_bytes) || has_room_left(set, budget_bytes, slack_bytes)) &&
           dlpc_search_next(&search, &trial.quality)) {
        DLPC_TRY(try_quality(set, &trial, 0, budget_bytes, goal, error));
        dlpc_search_record(&search, trial);
    }
    if (set->late.status != DLPC_OK) {
        *error = set->late;
        return error->status;
    }
    if (search.under.quality < 0)
        return DLPC_OK;
    return bridge_jump(set, search.under.quality, budget_bytes, slack_bytes, error);
}

static void warn_if_dimmed(const dlpc_clip_set *set, uint32_t index)
{
    const dlpc_packed_clip *packed = &set->packed[index];
    dlpc_sequence usual;
    dlpc_error unused;
    if (!packed->lengthened ||
        dlpc_sequence_compile(&set->clips[index].settings, 0, &usual, &unused) != DLPC_OK)
        return;
    const double lit = dlpc_sequence_lit_percent(&packed->sequence);
    if (lit < dlpc_sequence_lit_percent(&usual) - DIMMING_TOLD_PERCENT)
        dlpc_warn(set->observer,
                  "%s: the flash is slow for its largest planes, so its LEDs are lit for %.1f%% of "
                  "the frame and not %.1f%%; a lower --quality makes the planes smaller",
                  set->clips[index].source, lit, dlpc_sequence_lit_percent(&usual));
}

dlpc_status dlpc_clip_set_finish(dlpc_clip_set *set, dlpc_error *error)
{
    for (uint32_t i = 0; i < set->count; i++) {
        const dlpc_job_clip *clip = &set->clips[i];
        dlpc_clip_result *result = &set->packed[i].result;
        const double asked = set->packed[i].asked_quality;
        warn_if_dimmed(set, i);
        if (result->quality < asked) {
            DLPC_TRY(dlpc_measure(clip, asked, false, result, set->observer, error));
            result->asked_score_db = result->score_db;
        }
        if (result->quality < asked || clip->settings.score || clip->settings.min_score_db > 0)
            DLPC_TRY(dlpc_measure(clip, result->quality, true, result, set->observer, error));
        if (result->score_db < clip->settings.min_score_db)
            return dlpc_fail(error, DLPC_NO_FIT,
                             "%s: shrunk to fit the flash it scores %.2f dB, below the --min-score "
                             "of %g; ask for less, shorten it or use a larger flash",
                             clip->source, result->score_db, clip->settings.min_score_db);
    }
    return DLPC_OK;
}

dlpc_status dlpc_clip_set_copy(const dlpc_clip_set *set, uint32_t clip, dlpc_image_file *file,
                               dlpc_error *error)
{
    uint8_t block[65536];
    const uint32_t bytes = set->packed[clip].encoded.entry.bytes;
    for (uint32_t done = 0; done < bytes;) {
        const uint32_t count = bytes - done < sizeof block ? bytes - done : sizeof block;
        const off_t at = (off_t)(set->packed[clip].offset + done);
        if (pread(fileno(dlpc_output_stream(set->bodies)), block, count, at) != (ssize_t)count)
            return dlpc_fail(error, DLPC_CANNOT_WRITE,
                             "%s: cannot read back the working file beside it; check the disk",
                             set->output_path);
        DLPC_TRY(dlpc_image_file_append(file, block, count, error));
        done += count;
    }
    return DLPC_OK;
}

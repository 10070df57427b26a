/* The open format's bitstream, headers and catalog, and the safe order of writing them. */
#ifndef DLPC_TARGETS_OPEN_LAYOUT_H
#define DLPC_TARGETS_OPEN_LAYOUT_H

#include "formats/bitstream/bitstream.h"
#include "formats/open/catalog.h"
#include "sequence/calibration.h"
#include "targets/common/plan.h"

typedef struct dlpc_openfmt_plan {
    dlpc_plan plan;
    dlpc_sequence *sequences;   /* for each of the job's clips, before any slot is made longer */
    dlpc_controller controller; /* that the job's clips are held to, unless it is waived */
    bool kept_late;       /* a clip that stays is too slow for that, and is held to an ideal one */
    bool rereads_catalog; /* as in the cost model */
    dlpc_buffer fpga_file;
    dlpc_bitstream bitstream;
    dlpc_buffer recipe;
    dlpc_buffer texts[DLPC_MAX_CLIPS]; /* the settings of each of the job's clips */
    dlpc_openfmt_catalog catalog;
    dlpc_openfmt_clip entries[DLPC_MAX_CLIPS];
    dlpc_correction correction; /* of a unit; zeros for a release */
    dlpc_buffer catalog_bytes;
    uint32_t written_minor; /* the version of those bytes */
    size_t tables_end;      /* an offset in those bytes */
    /* The two header copies in the order of writing, each with the old catalog that follows it. */
    dlpc_extent headers[2];
    bool catalog_follows; /* the new catalog goes behind each header, and needs no other room */
} dlpc_openfmt_plan;

static inline dlpc_openfmt_plan *dlpc_openfmt_plan_of(dlpc_plan *plan)
{
    return (dlpc_openfmt_plan *)plan;
}

static inline const dlpc_openfmt_plan *dlpc_openfmt_plan_in(const dlpc_plan *plan)
{
    return (const dlpc_openfmt_plan *)plan;
}

dlpc_status dlpc_openfmt_begin(dlpc_plan *plan, dlpc_error *error);
/* The temperature limit to store: the one at the clips' worst landed duty. */
uint32_t dlpc_openfmt_limit_c(const dlpc_openfmt_catalog *catalog);
/* Makes `catalog_bytes` what it would be with the job's clips coded like this. It leaves any
 * calibration out, so that a clip is packed alike for a unit and for its release. */
dlpc_status dlpc_openfmt_draft_catalog(dlpc_openfmt_plan *self, dlpc_coded_clip *const *coded,
                                       dlpc_error *error);
dlpc_status dlpc_openfmt_lay_out(dlpc_plan *plan, dlpc_error *error);
dlpc_status dlpc_openfmt_emit(dlpc_plan *plan, dlpc_error *error);
void dlpc_openfmt_end(dlpc_plan *plan);

#endif

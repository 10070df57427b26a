#include "targets/target.h"

#include "targets/open/clip.h"
#include "targets/open/content.h"
#include "targets/open/layout.h"
#include "targets/open/reader.h"
#include "targets/open/timing/controller.h"
#include "targets/open/timing/late.h"
#include "targets/open/timing/proof.h"
#include "targets/stock/base.h"
#include "targets/stock/content.h"
#include "targets/stock/encoder.h"
#include "targets/stock/layout.h"

static const dlpc_target_row rows[] = {
    [DLPC_TARGET_OPEN] = {.can = {.name = "open",
                                  .records_settings = true,
                                  .sequences = true,
                                  .metadata = true,
                                  .power_safe = true},
                          .attach = dlpc_openfmt_attach,
                          .hash_content = dlpc_openfmt_hash_content,
                          .least_read_rate = dlpc_openfmt_least_read_rate,
                          .memory_bytes = dlpc_openfmt_memory_bytes,
                          .plan_bytes = sizeof(dlpc_openfmt_plan),
                          .begin = dlpc_openfmt_begin,
                          .encode = dlpc_openfmt_encode,
                          .fix_late = dlpc_openfmt_fix_late,
                          .may_waive_decoder = dlpc_openfmt_may_waive_decoder,
                          .lay_out = dlpc_openfmt_lay_out,
                          .measure = dlpc_openfmt_measure,
                          .measures_several = true,
                          .emit = dlpc_openfmt_emit,
                          .end = dlpc_openfmt_end},
    [DLPC_TARGET_STOCK] = {.can = {.name = "stock", .needs_base = true, .plays_by_address = true},
                           .attach = dlpc_stock_attach,
                           .hash_content = dlpc_stock_hash_content,
                           .check = dlpc_stock_check_settings,
                           .plan_bytes = sizeof(dlpc_plan),
                           .begin = dlpc_stock_begin,
                           .encode = dlpc_stock_encode,
                           .lay_out = dlpc_stock_lay_out,
                           .measure = dlpc_stock_measure,
                           .emit = dlpc_stock_emit},
};

const dlpc_target_row *dlpc_target_row_of(dlpc_target target)
{
    return (size_t)target < sizeof rows / sizeof *rows ? &rows[target] : NULL;
}

const dlpc_capabilities *dlpc_target_capabilities(dlpc_target target)
{
    const dlpc_target_row *row = dlpc_target_row_of(target);
    return row ? &row->can : NULL;
}

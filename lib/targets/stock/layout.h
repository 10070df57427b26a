/* Where a stock image's clips may go, and the clip list that points to them. */
#ifndef DLPC_TARGETS_STOCK_LAYOUT_H
#define DLPC_TARGETS_STOCK_LAYOUT_H

#include "targets/stock/encoder.h"

dlpc_status dlpc_stock_begin(dlpc_plan *plan, dlpc_error *error);
dlpc_status dlpc_stock_lay_out(dlpc_plan *plan, dlpc_error *error);
dlpc_status dlpc_stock_emit(dlpc_plan *plan, dlpc_error *error);

#endif

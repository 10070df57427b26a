/* The settings of a module with the stock FPGA. */
#ifndef DLPC_TARGETS_STOCK_MODULE_H
#define DLPC_TARGETS_STOCK_MODULE_H

#include "dlpc/error.h"
#include "dlpc/settings.h"

/* The part's built-in preset, with the polarity of the one image seen and nothing learned. */
dlpc_status dlpc_stock_default_settings(dlpc_settings *settings, dlpc_error *error);

/* Refuses another array, and a learned preset that leaves a plane or a colour out. */
dlpc_status dlpc_stock_check_module(const dlpc_settings *settings, dlpc_error *error);

/* Fails with DLPC_BAD_USAGE, and tells how to get a base and a learned preset. */
dlpc_status dlpc_stock_explain_steps(dlpc_error *error);

/* Fills the numbers of one colour's planes, lightest first, and returns how many there are.
 * Channels are 0 to 2: red, green, blue. */
uint32_t dlpc_stock_planes_of(const dlpc_stock_settings *module, uint32_t channel,
                              uint32_t planes[DLPC_STOCK_PLANES]);

/* A plane's weight, scaled so that those of its colour sum to 1. */
double dlpc_stock_share(const dlpc_stock_settings *module, uint32_t plane);

#endif

/* What a sequence gives and costs in light. */
#ifndef DLPC_SEQUENCE_H
#define DLPC_SEQUENCE_H

#include "dlpc/error.h"
#include "dlpc/settings.h"

/* The percentage of the frame for which an LED is on. */
double dlpc_sequence_lit_percent(const dlpc_sequence *sequence);

/* The percentage of the brightness that settings->balance takes away. */
dlpc_status dlpc_balance_cost(const dlpc_settings *settings, double *percent, dlpc_error *error);

#endif

/* Writes the simulation's signals as a Value Change Dump (IEEE 1364), in nanoseconds. */
#ifndef DLPC_SIMULATE_VCD_H
#define DLPC_SIMULATE_VCD_H

#include "simulate/dmd.h"

#include <stdio.h>

typedef struct dlpc_vcd {
    dlpc_probe probe;
    FILE *stream;
    uint64_t written_ns;
} dlpc_vcd;

/* Writes the declarations and first values, and becomes the DMD's probe. */
void dlpc_vcd_attach(dlpc_vcd *vcd, FILE *stream, dlpc_dmd *dmd);

#endif

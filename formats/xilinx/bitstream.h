/* Xilinx 7-series bitstreams, as .bit or .bin files; SPEC.md beside this file lists the checks. */
#ifndef DLPC_FORMATS_XILINX_BITSTREAM_H
#define DLPC_FORMATS_XILINX_BITSTREAM_H

#include "dlpc/error.h"

#include <stddef.h>

typedef struct dlpc_bitstream {
    const uint8_t *payload; /* what goes to flash; it points into the caller's bytes */
    size_t payload_bytes;
    uint32_t idcode; /* 0 if it is not stated in the clear */
} dlpc_bitstream;

/* `data` is untrusted, and its content decides the kind of file. Errors do not name the file. */
dlpc_status dlpc_bitstream_parse(const uint8_t *data, size_t bytes, dlpc_bitstream *bitstream,
                                 dlpc_error *error);

#endif

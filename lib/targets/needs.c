#include "dlpc/needs.h"

#include "targets/target.h"

#include <stdio.h>

enum {
    MBIT_BYTES = 1 << 17,
    STEP_MHZ = 10,
    FASTEST_QUAD_MHZ = 120, /* the core's reader; chips go to 133 */
    FASTEST_OCTAL_MHZ = 200,
    FASTEST_CORE_OCTAL_MHZ = 166, /* its reader sets the chip up in plain SPI, at the same clock */
};

static unsigned stepped_mhz(uint64_t hz)
{
    const uint64_t step = STEP_MHZ * UINT64_C(1000000);
    return (unsigned)((hz + step - 1) / step * STEP_MHZ);
}

/* Quad SPI gives half a byte a clock, and octal DDR two bytes. */
static void name_interface(dlpc_needs *needs)
{
    const uint64_t rate = needs->read_bytes_per_s;
    const unsigned quad = stepped_mhz(2 * rate);
    const unsigned octal = stepped_mhz((rate + 1) / 2);
    if (quad <= FASTEST_QUAD_MHZ)
        snprintf(needs->interface, sizeof needs->interface, "quad SPI at %u MHz", quad);
    else if (octal <= (needs->ideal_decoder ? FASTEST_OCTAL_MHZ : FASTEST_CORE_OCTAL_MHZ))
        snprintf(needs->interface, sizeof needs->interface, "octal DDR at %u MHz", octal);
    else
        snprintf(needs->interface, sizeof needs->interface, "several chips side by side");
}

dlpc_needs dlpc_image_needs(const dlpc_image *image)
{
    dlpc_needs needs = {.flash_bytes = MBIT_BYTES};
    while (needs.flash_bytes < image->info.image_bytes)
        needs.flash_bytes *= 2;
    const unsigned mbit = (unsigned)(needs.flash_bytes / MBIT_BYTES);
    snprintf(needs.flash, sizeof needs.flash, "%u %cbit", mbit < 1024 ? mbit : mbit / 1024,
             mbit < 1024 ? 'M' : 'G');
    const dlpc_target_row *target = dlpc_target_row_of(image->info.target);
    if (target->least_read_rate)
        needs.read_bytes_per_s = target->least_read_rate(image);
    if (target->memory_bytes)
        needs.memory_bytes = target->memory_bytes(image);
    needs.ideal_decoder = needs.read_bytes_per_s && !image->info.settings.controller.decoder_hz;
    if (needs.read_bytes_per_s)
        name_interface(&needs);
    return needs;
}

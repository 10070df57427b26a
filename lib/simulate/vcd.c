#include "simulate/vcd.h"

#include "dlpc/version.h"

static const struct {
    const char *name;
    int bits;
} wires[DLPC_SIGNALS] = {
    [DLPC_SIGNAL_RED] = {"led_red", 1},       [DLPC_SIGNAL_GREEN] = {"led_green", 1},
    [DLPC_SIGNAL_BLUE] = {"led_blue", 1},     [DLPC_SIGNAL_WHITE] = {"led_white", 1},
    [DLPC_SIGNAL_LATCH] = {"latch", 1},       [DLPC_SIGNAL_LOADING] = {"loading", 1},
    [DLPC_SIGNAL_DECODING] = {"decoding", 1}, [DLPC_SIGNAL_PLANE] = {"plane [7:0]", 8},
    [DLPC_SIGNAL_INVERT] = {"invert", 1},     [DLPC_SIGNAL_POSITION] = {"position", 1},
    [DLPC_SIGNAL_PARKED] = {"parked", 1},     [DLPC_SIGNAL_FRAME] = {"frame [31:0]", 32},
};

static char code_of(dlpc_signal signal)
{
    return (char)('A' + signal);
}

static void write_value(FILE *stream, dlpc_signal signal, uint32_t value)
{
    if (wires[signal].bits == 1) {
        fprintf(stream, "%u%c\n", value, code_of(signal));
        return;
    }
    fputc('b', stream);
    for (int bit = wires[signal].bits - 1; bit >= 0; bit--)
        if (value >> bit || bit == 0)
            fputc(value >> bit & 1 ? '1' : '0', stream);
    fprintf(stream, " %c\n", code_of(signal));
}

static void write_change(dlpc_probe *probe, const dlpc_dmd *dmd, dlpc_signal signal)
{
    dlpc_vcd *vcd = (dlpc_vcd *)probe;
    const uint64_t ns = dlpc_dmd_ns(dmd, dmd->now);
    if (ns != vcd->written_ns)
        fprintf(vcd->stream, "#%llu\n", (unsigned long long)ns);
    vcd->written_ns = ns;
    write_value(vcd->stream, signal, dmd->signals[signal]);
}

void dlpc_vcd_attach(dlpc_vcd *vcd, FILE *stream, dlpc_dmd *dmd)
{
    *vcd = (dlpc_vcd){{write_change}, stream, dlpc_dmd_ns(dmd, dmd->now)};
    dmd->probe = &vcd->probe;
    fputs("$version dlpc-pack " DLPC_VERSION " $end\n"
          "$timescale 1 ns $end\n"
          "$scope module dmd $end\n",
          stream);
    for (dlpc_signal signal = 0; signal < DLPC_SIGNALS; signal++)
        fprintf(stream, "$var wire %d %c %s $end\n", wires[signal].bits, code_of(signal),
                wires[signal].name);
    fprintf(stream, "$upscope $end\n$enddefinitions $end\n#%llu\n$dumpvars\n",
            (unsigned long long)vcd->written_ns);
    for (dlpc_signal signal = 0; signal < DLPC_SIGNALS; signal++)
        write_value(stream, signal, dmd->signals[signal]);
    fputs("$end\n", stream);
}

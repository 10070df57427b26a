/* An image's recipe leaves out the settings that have their initial values. So the names and
 * initial values of recorded keys are part of the image format, and must not change. */
#include "config/table.h"

#include "config/text.h"

#include <string.h>

#define KEY(name, scope, value, initial, help) \
    .key = {name, DLPC_SCOPE_##scope, value, initial, help}
#define FIELD(type, member)                                               \
    .kind = &dlpc_kind_##type, .offset = offsetof(dlpc_settings, member), \
    .bytes = sizeof(((dlpc_settings *)NULL)->member)
#define EXTRA(member)                                \
    .extra_offset = offsetof(dlpc_settings, member), \
    .extra_bytes = sizeof(((dlpc_settings *)NULL)->member)
/* For a field that is the members from `first` up to but not including `end`. */
#define BYTES_BETWEEN(first, end) (offsetof(dlpc_settings, end) - offsetof(dlpc_settings, first))
#define RANGE(low, high) .least = (low), .most = (double)(high)

_Static_assert(DLPC_DEFAULT_QUALITY == 80, "the table holds the same number as text");

static const dlpc_setting rows[] = {
    {KEY("part", JOB, "PART", NULL, "The DMD; 'dlpc-pack parts' lists them")},
    {KEY("preset", JOB, "FILE", NULL, "Your own preset, alone or on top of the part's")},
    {KEY("output", JOB, "FILE", NULL,
         "The image; by default the first input's or the project's name, in the current folder")},
    {KEY("fpga", JOB, "FILE", NULL, "FPGA bitstream, .bit, .bin or .mcs, placed at address 0")},
    {KEY("fpga-format", JOB, "auto|raw", "auto",
         "auto checks a Xilinx 7-series or Lattice ECP5 bitstream; raw places any file unchecked"),
     FIELD(choice, fpga_format)},
    {KEY("base", JOB, "FILE", NULL, "The module's own image, for the stock target")},
    {KEY("autoplay", JOB, "CLIP", NULL,
         "The clip that plays at power-up, or none; else the first")},
    {KEY("set", JOB, "KEY=VALUE", NULL, "Metadata, such as a serial number; may be repeated")},

    {KEY("start", SOURCE, "TIME", "0", "Where the clip starts, in seconds or as M:SS"),
     FIELD(time, source.start_s), RANGE(0, 1e7), .unit = "s"},
    {KEY("duration", SOURCE, "TIME", "all", "How much of the source to take"),
     FIELD(time, source.duration_s), RANGE(0.001, 1e7), .unit = "s"},
    {KEY("crop", SOURCE, "X,Y,W,H", "none", "The part of the upright source to keep, in pixels"),
     FIELD(integers, picture.crop), RANGE(0, DLPC_MAX_PICTURE_SIDE)},
    {KEY("matrix", SOURCE, "auto|bt601|bt709|bt2020", "auto", "Overrides a video's colour matrix"),
     FIELD(choice, source.matrix)},
    {KEY("range", SOURCE, "auto|limited|full", "auto", "Overrides a video's range of codes"),
     FIELD(choice, source.range)},
    {KEY("alpha", SOURCE, "auto|straight|premultiplied", "auto",
         "How colour and transparency are stored, for a file that does not say"),
     FIELD(choice, source.alpha)},
    {KEY("source-fps", SOURCE, "N", "auto",
         "The rate that numbered pictures were exported at; auto is one file a frame"),
     FIELD(fps, source.fps), RANGE(0.01, 1e6), .unit = "fps", .traits = DLPC_ALWAYS_INHERITED},

    {KEY("fit", CLIP, "contain|cover|stretch", "contain", "How the picture fills the array"),
     FIELD(choice, picture.fit)},
    {KEY("rotate", CLIP, "0|90|180|270", "0", "Degrees clockwise"),
     FIELD(rotation, picture.rotate)},
    {KEY("flip", CLIP, "none|h|v|hv", "none", "Mirrors the picture, after rotating"),
     FIELD(flip, picture.flip), EXTRA(picture.replaced_flip)},
    {KEY("corners", CLIP, "X,Y,X,Y,X,Y,X,Y", "none",
         "Perspective: where the corners land, clockwise from top left, in fractions of the array"),
     FIELD(reals, picture.corners), RANGE(-2, 3)},
    {KEY("ground-width", CLIP, "M", "auto",
         "With a mount: the picture's width on the ground, in metres; auto is as large as fits"),
     FIELD(reals, picture.ground_width_m), RANGE(0.001, 1000), .unit = "m"},
    {KEY("ground-at", CLIP, "X,Y", "auto",
         "With a mount: the picture's centre, in metres right of and ahead of the spot below the "
         "lens"),
     FIELD(place, ground_at), RANGE(-1000, 1000), .unit = "m"},
    {KEY("ground-turn", CLIP, "DEG", "0",
         "With a mount: turns the picture on the ground, clockwise from above"),
     FIELD(reals, ground_turn_deg), RANGE(-360, 360), .unit = "\u00B0"},
    {KEY("even-brightness", CLIP, "on|off", "off",
         "Evens out the light that a mount or corners make uneven"),
     FIELD(switch, picture.even_brightness)},
    {KEY("background", CLIP, "COLOUR", "#000000",
         "Behind transparency and around the picture: #RRGGBB, R,G,B or a name"),
     FIELD(colour, source.background), RANGE(0, 255)},
    {KEY("gamma", CLIP, "G", "2.2", "Light is the source's code to this power"),
     FIELD(reals, picture.gamma), RANGE(0.1, 10)},
    {KEY("brightness", CLIP, "PERCENT", "100", "Scales the light"),
     FIELD(reals, picture.brightness), RANGE(0, 1000), .unit = "%"},
    {KEY("black-level", CLIP, "CODE", "0", "8-bit code at and below which a pixel is black"),
     FIELD(reals, picture.black_level), RANGE(0, 254)},
    {KEY("fps", CLIP, "N", "25", "Frames a second, such as 25, 29.97 or 30000/1001"),
     FIELD(fps, fps), RANGE(0.01, 1e6), .unit = "fps"},
    {KEY("bits", CLIP, "R,G,B", "7,7,6",
         "Planes for each colour, 9,9,8 with profile video; one number sets all three"),
     FIELD(bits, bits), RANGE(1, DLPC_MAX_BITS)},
    {KEY("mono", CLIP, "on|off", "off", "One LED, with the first number of bits"),
     FIELD(switch, mono)},
    {KEY("palette", CLIP, "rgb|auto|#RRGGBB[,...]", "rgb",
         "The one to three colours that the planes stand for; fewer take less flash"),
     FIELD(palette, palette)},
    {KEY("boost", CLIP, "on|off", "off",
         "Gives the LED time that the clip does not use to the LEDs that it does"),
     FIELD(switch, boost)},
    {KEY("gain-group", CLIP, "NAME", "",
         "Boosted clips of one group share a gain, as those that --then joins do"),
     FIELD(text, gain_group)},
    {KEY("dither", CLIP, "ordered|blue-noise|diffusion|none", "ordered",
         "How light between two levels is shown"),
     FIELD(choice, dither)},
    {KEY("pixel-shift", CLIP, "on|off", "off",
         "Two shifted sub-frames, on a part with an actuator"),
     FIELD(switch, pixel_shift)},
    {KEY("quality", CLIP, "N", "80", "0 to 100; lower takes less flash"), FIELD(reals, quality),
     RANGE(0, 100), .unit = "%"},
    {KEY("min-score", CLIP, "DB", "none", "The smallest clip that has this picture score"),
     FIELD(reals, min_score_db), RANGE(1, 200), .unit = "dB", .traits = DLPC_CHOOSES_QUALITY},
    {KEY("min-close-score", CLIP, "DB", "none",
         "The same for the close score, which sees dither; with both, both hold"),
     FIELD(reals, min_close_score_db), RANGE(1, 200), .unit = "dB", .traits = DLPC_CHOOSES_QUALITY},
    {KEY("effort", CLIP, "fast|default|max", "default", "Packing time against size"),
     FIELD(choice, effort)},
    {KEY("fade-in", CLIP, "TIME", "0", "Fades from black, within the clip's time"),
     FIELD(time, fade_in_s), RANGE(0, 1e7), .unit = "s"},
    {KEY("fade-out", CLIP, "TIME", "0", "Fades to black, within the clip's time"),
     FIELD(time, fade_out_s), RANGE(0, 1e7), .unit = "s"},
    {KEY("hold", CLIP, "TIME", "0", "Keeps the last frame this much longer, before any fade-out"),
     FIELD(time, hold_s), RANGE(0, 1e7), .unit = "s"},
    {KEY("loop", CLIP, "on|off", "off", "Repeats the clip until another is asked for"),
     FIELD(switch, loop)},
    {KEY("repeat", CLIP, "N", "none", "Plays the clip this many times, in place of looping"),
     FIELD(integers, repeat), RANGE(1, DLPC_MAX_REPEAT)},
    {KEY("then", CLIP, "CLIP", "", "The clip that follows this one without a gap, or none"),
     FIELD(text, then), .traits = DLPC_NOT_INHERITED},
    {KEY("balance", CLIP, "N", "0",
         "Keeps every mirror's landed duty within N to 100-N percent, at a cost in brightness"),
     FIELD(reals, balance), RANGE(0, 50), .unit = "%"},
    {KEY("rest", CLIP, "on|off", "on", "Stores a pattern that rests the mirrors while idle"),
     FIELD(switch, rest)},

    {KEY("flash-size", IMAGE, "SIZE", "256MiB", "Capacity, such as 64MiB or 512Mbit"),
     FIELD(size, flash.bytes), RANGE(1, DLPC_MAX_FLASH_BYTES), .unit = "bit",
     .traits = DLPC_JOB_ALONE},
    {KEY("profile", IMAGE, "stream|store|video", "stream",
         "stream needs no frame memory, and store does; video also needs a picture decoder, and "
         "takes least flash"),
     FIELD(choice, profile)},
    {KEY("target", IMAGE, "open|stock", "open",
         "The open format, or TI's stock FPGA (experimental)"),
     FIELD(choice, target)},
    {KEY("color-duty", IMAGE, "R,G,B", "auto",
         "Each LED's percentage of lit time; auto is solved from measured LEDs, or else 34,40,26"),
     FIELD(duty, leds.duty), EXTRA(leds.duty_given), RANGE(0.1, 100), .unit = "%"},
    {KEY("white-point", IMAGE, "X,Y", "D65",
         "The white that measured LEDs are mixed to: CIE x,y, or D50, D55, D65, D75 or E"),
     FIELD(white, leds.white_xy), RANGE(0.01, 0.9)},
    {KEY("mount-height", IMAGE, "M", "none", "The lens above flat ground, in metres"),
     FIELD(reals, mount.height_m), RANGE(0.001, 100), .unit = "m"},
    {KEY("mount-tilt", IMAGE, "DEG", "0",
         "The lens's axis from straight down; the array's top lands farthest"),
     FIELD(reals, mount.tilt_deg), RANGE(0, 90), .unit = "\u00B0"},
    {KEY("mount-roll", IMAGE, "DEG", "0",
         "The module's turn about that axis, clockwise as seen from behind it"),
     FIELD(reals, mount.roll_deg), RANGE(-360, 360), .unit = "\u00B0"},
    {KEY("throw-ratio", IMAGE, "R", "none", "The lens's distance over picture width"),
     FIELD(reals, mount.throw_ratio), RANGE(0.05, 100)},
    {KEY("lens-offset", IMAGE, "PERCENT", "0",
         "0 centres the picture on the axis; 100 puts its bottom edge there"),
     FIELD(reals, mount.lens_offset), RANGE(-300, 300), .unit = "%"},
    {KEY("mount-flip", IMAGE, "none|h|v|hv", "none",
         "How the module's optics mirror the picture; applied after a clip's own flip"),
     FIELD(choice, mount.flip)},
    {KEY("lumens", IMAGE, "LM", "none",
         "Light that leaves the lens, for the array's temperature and the lux on the ground"),
     FIELD(optional, thermal.lumens), RANGE(0, 1e5), .unit = "lm", .traits = DLPC_JOB_ALONE},
    {KEY("watts", IMAGE, "W", "none", "Light falling on the DMD, in place of lumens"),
     FIELD(optional, thermal.watts), RANGE(0, 1e4), .unit = "W", .traits = DLPC_JOB_ALONE},
    {KEY("ceramic-temp", IMAGE, "C", "none", "Measured temperature of the DMD's ceramic"),
     FIELD(optional, thermal.ceramic_c), RANGE(-100, 300), .unit = "C", .traits = DLPC_JOB_ALONE},

    {KEY("shrink", RUN, "on|off", "off", "Lowers the quality just enough to fit the flash"),
     FIELD(switch, shrink)},
    {KEY("spare", RUN, "SIZE", "0",
         "Flash to leave free for power-safe updates; --shrink makes the room"),
     FIELD(size, spare_bytes), RANGE(0, DLPC_MAX_FLASH_BYTES), .unit = "bit"},
    {KEY("score", RUN, "on|off", "off",
         "Reports the picture scores, and with --verbose the stock codec's size"),
     FIELD(switch, score)},
    {KEY("strict", RUN, "on|off", "off", "Makes any warning an error, and writes nothing"),
     FIELD(switch, strict)},
    {KEY("accept", RUN, "NAME", "none",
         "The warning of this name does not fail --strict; may be repeated"),
     FIELD(warnings, accepted)},
    {KEY("format", RUN, "bin|hex|srec", "bin",
         "Raw bytes, Intel HEX or S-records; an output named .hex, .mcs or .srec chooses too"),
     FIELD(choice, format)},
    {KEY("pad", RUN, "on|off", "off", "Fills the file to the flash's size with erased bytes"),
     FIELD(switch, pad)},
    {KEY("threads", RUN, "N", "auto", "Worker threads; the image is the same for any number"),
     FIELD(integers, threads), RANGE(0, DLPC_MAX_THREADS)},
    {KEY("simd", RUN, "on|off", "on", "Vector code; the image is the same without it"),
     FIELD(switch, simd)},

    {KEY("part-name", PART, "TEXT", "custom", "The part's name in the image"),
     FIELD(text, part.name), .traits = DLPC_JOB_ALONE},
    {KEY("description", PART, "TEXT", "", "What the part is for"), FIELD(text, part.description),
     .traits = DLPC_JOB_ALONE},
    {KEY("columns", PART, "N", "none", "Mirrors in a row"), FIELD(integers, part.array.columns),
     RANGE(1, DLPC_MAX_COLUMNS)},
    {KEY("rows", PART, "N", "none", "Rows of mirrors"), FIELD(integers, part.array.rows),
     RANGE(1, DLPC_MAX_ROWS)},
    {KEY("grid", PART, "orthogonal|diamond", "orthogonal", "How the mirrors are laid out"),
     FIELD(choice, part.array.grid)},
    {KEY("odd-rows", PART, "right|left", "right", "Which way a diamond grid's odd rows are offset"),
     FIELD(choice, part.array.odd_rows_left)},
    {KEY("picture-width", PART, "N", "auto", "Width of a preview, in square pixels"),
     FIELD(integers, part.picture_width), RANGE(1, 4 * DLPC_MAX_COLUMNS)},
    {KEY("picture-height", PART, "N", "auto", "Height of a preview"),
     FIELD(integers, part.picture_height), RANGE(1, 4 * DLPC_MAX_ROWS)},
    {KEY("tick-hz", PART, "HZ", "40000000", "The sequencer's clock"), FIELD(rate, part.tick_hz),
     RANGE(1e5, 1e9), .unit = "Hz"},
    {KEY("load-ns", PART, "NS", "210000", "Time to load one plane"), FIELD(integers, part.load_ns),
     RANGE(1000, 1e9), .unit = "ns"},
    {KEY("settle-ns", PART, "NS", "10000", "Dark time while the mirrors settle"),
     FIELD(integers, part.settle_ns), RANGE(0, 1e9), .unit = "ns"},
    {KEY("least-switch-ns", PART, "NS", "none",
         "The least time between two switches of the mirrors"),
     FIELD(integers, least_switch_ns), RANGE(1, 1e9), .unit = "ns"},
    {KEY("shift", PART, "X,Y", "none", "The actuator's move right and down, in mirrors"),
     FIELD(reals, part.shift), RANGE(-2, 2)},
    {KEY("move-ns", PART, "NS", "0", "Dark time for each move of the actuator"),
     FIELD(integers, part.move_ns), RANGE(0, 1e9), .unit = "ns"},
    {KEY("sector-size", PART, "SIZE", "4KiB", "The flash's erase sector, a power of two"),
     FIELD(size, flash.sector_bytes), RANGE(4096, 1 << 20), .traits = DLPC_JOB_ALONE},
    {KEY("flash-bytes-per-s", PART, "N", "200000000", "How fast the controller reads the flash"),
     FIELD(rate, flash.read_bytes_per_s), RANGE(1000, 4e9), .unit = "B/s",
     .traits = DLPC_JOB_ALONE},
    {KEY("flash-latency-bytes", PART, "N", "0",
         "Time to begin a read, as the bytes that could be read in that time"),
     FIELD(integers, controller.flash_latency_bytes), RANGE(0, 1e6)},
    {KEY("decoder-hz", PART, "HZ", "ideal", "The decoder's clock; an ideal one takes no time"),
     FIELD(rate, controller.decoder_hz), RANGE(1e5, 4e9), .unit = "Hz"},
    {KEY("memory-bytes-per-s", PART, "N", "ideal", "Bandwidth of the frame memory"),
     FIELD(rate, controller.memory_bytes_per_s), RANGE(1e5, 4e9), .unit = "B/s"},
    {KEY("memory-latency", PART, "CLOCKS", "0",
         "Time until the frame memory answers a read; 0 is the usual 30 clocks"),
     FIELD(integers, controller.memory_latency_clocks), RANGE(0, 1e4), .unit = "clocks"},
    {KEY("row-bytes-per-s", PART, "N", "ideal",
         "How fast the DMD takes rows, counting 8 bytes for each 64 mirrors of a row"),
     FIELD(rate, controller.row_bytes_per_s), RANGE(1e5, 4e9), .unit = "B/s"},
    {KEY("red-xy", PART, "X,Y", "none", "Measured CIE 1931 chromaticity of the red LED"),
     FIELD(reals, leds.xy[0]), RANGE(0.001, 0.9)},
    {KEY("green-xy", PART, "X,Y", "none", "The same for green"), FIELD(reals, leds.xy[1]),
     RANGE(0.001, 0.9)},
    {KEY("blue-xy", PART, "X,Y", "none", "The same for blue"), FIELD(reals, leds.xy[2]),
     RANGE(0.001, 0.9)},
    {KEY("led-flux", PART, "R,G,B", "none", "Measured lumens of each LED when always on"),
     FIELD(reals, leds.flux), RANGE(0.001, 1e6), .unit = "lm"},
    {KEY("max-led-duty", PART, "R,G,B", "none",
         "The most of a frame that each LED may be lit for, in percent"),
     FIELD(reals, leds.max_duty), RANGE(1, 100), .unit = "%"},
    {KEY("max-calibration-loss", PART, "PERCENT", "25",
         "The most light that calibrating a unit may cost; 0 stands for the default"),
     FIELD(reals, max_calibration_loss), RANGE(0, 100), .unit = "%", .traits = DLPC_JOB_ALONE},
    {KEY("thermal-c-per-w", PART, "N", "none", "Thermal resistance from the array to the ceramic"),
     FIELD(reals, thermal.resistance_c_per_w), RANGE(0, 1000), .traits = DLPC_JOB_ALONE},
    {KEY("electrical-w", PART, "W", "0", "The DMD's own dissipation"),
     FIELD(reals, thermal.electrical_w), RANGE(0, 100), .unit = "W", .traits = DLPC_JOB_ALONE},
    {KEY("w-per-lumen", PART, "W", "none", "Heat for each lumen on the screen"),
     FIELD(reals, thermal.w_per_lumen), RANGE(0, 1), .traits = DLPC_JOB_ALONE},
    {KEY("absorption", PART, "N", "none", "Share of the incident watts that becomes heat"),
     FIELD(reals, thermal.absorption), RANGE(0, 1), .traits = DLPC_JOB_ALONE},
    {KEY("limit-c", PART, "C", "none", "The hottest array that may play"),
     FIELD(reals, thermal.limit_c), RANGE(0, 300), .unit = "C", .traits = DLPC_JOB_ALONE},
    {KEY("any-duty-c", PART, "C", "none",
         "The hottest array that is known to be safe at any landed duty, if that is lower"),
     FIELD(reals, thermal.any_duty_c), RANGE(0, 300), .unit = "C", .traits = DLPC_JOB_ALONE},
    {KEY("lowest-c", PART, "C", "none", "The coldest array that may play"),
     FIELD(optional, thermal.lowest_c), RANGE(-100, 300), .unit = "C", .traits = DLPC_JOB_ALONE},
    {KEY("limit-w-per-cm2", PART, "ALL,BLUE", "none",
         "The most light that the DMD may take, and the most blue light"),
     FIELD(reals, thermal.limit_w_per_cm2), RANGE(0.001, 1e4), .traits = DLPC_JOB_ALONE},
    {KEY("blue-ratio", PART, "N", "none",
         "Share of white's optical power that lies from 410 to 475 nm"),
     FIELD(reals, thermal.blue_ratio), RANGE(0.001, 1), .traits = DLPC_JOB_ALONE},
    {KEY("lit-cm2", PART, "N", "none",
         "The area that the watts fall on: the array and its overfill"),
     FIELD(reals, thermal.lit_cm2), RANGE(0.001, 100), .traits = DLPC_JOB_ALONE},
    {KEY("derating", PART, "DUTY,C ...", "none",
         "The limit by landed duty: pairs of the duty's greater side, 50 to 100, and degrees"),
     FIELD(derating, thermal.derating), EXTRA(thermal.derating_points), RANGE(-100, 300),
     .traits = DLPC_JOB_ALONE},
    {KEY("plane-leds", PART, "LED,...", "none",
         "Stock FPGA: red, green, blue, white or none for each plane"),
     .kind = &dlpc_kind_plane_leds, .offset = offsetof(dlpc_settings, stock.learned),
     .bytes = BYTES_BETWEEN(stock.learned, stock.weight),
     .extra_offset = offsetof(dlpc_settings, stock.planes),
     .extra_bytes = BYTES_BETWEEN(stock.planes, stock.later_weight)},
    {KEY("plane-weights", PART, "N,...", "none",
         "Stock FPGA: each plane's share of its colour's light"),
     FIELD(plane_weights, stock.weight), EXTRA(stock.later_weight), RANGE(0, 1)},
    {KEY("lit-bit", PART, "0|1", "0", "Stock FPGA: the stored bit that lights a mirror"),
     FIELD(choice, stock.lit_is_one)},
    {KEY("stored-flip", PART, "none|h|v|hv", "none", "Stock FPGA: how stored planes are mirrored"),
     FIELD(choice, stock.flip)},
    {KEY("line-bits", PART, "N", "auto",
         "Stock FPGA: a column's mirrors and padding; auto is the fewest 64-bit words"),
     FIELD(integers, stock.line_bits), RANGE(1, DLPC_STOCK_MAX_LINE_BITS)},
    {KEY("pad-before", PART, "N", "0",
         "Stock FPGA: how many bits of a line come before its mirrors"),
     FIELD(integers, stock.pad_before), RANGE(0, DLPC_STOCK_MAX_LINE_BITS)},
    {KEY("pad-bit", PART, "0|1", "1", "Stock FPGA: the value of a line's padding"),
     FIELD(choice, stock.pad_is_one)},
    {KEY("tables-first", PART, "on|off", "off",
         "Stock FPGA: a clip has all its plane tables before its planes"),
     FIELD(switch, stock.tables_first)},
    {KEY("sequences-crc", PART, "N", "none",
         "Stock FPGA: CRC-32 of the sequences that the weights belong to"),
     FIELD(integers, stock.sequences_crc), RANGE(0, UINT32_MAX)},

    {KEY("source", FILE, "FILE", NULL, "In a clip's section: its video, picture or folder")},
    {KEY("aliases", FILE, "NAME,...", NULL, "In a built-in preset: other names for the part")},
};

enum {
    ROW_COUNT = sizeof rows / sizeof *rows
};
_Static_assert((size_t)ROW_COUNT <= (size_t)DLPC_MAX_KEYS, "raise DLPC_MAX_KEYS");

const dlpc_key *dlpc_key_at(size_t index)
{
    return index < ROW_COUNT ? &rows[index].key : NULL;
}

size_t dlpc_key_index(const dlpc_key *key)
{
    return (size_t)(dlpc_setting_of(key) - rows);
}

const dlpc_key *dlpc_key_find(const char *name)
{
    if (dlpc_same_word(name, "colour-duty"))
        name = "color-duty";
    for (size_t i = 0; i < ROW_COUNT; i++)
        if (dlpc_same_word(name, rows[i].key.name))
            return &rows[i].key;
    return NULL;
}

void dlpc_settings_reset(dlpc_settings *settings)
{
    memset(settings, 0, sizeof *settings);
    dlpc_error unused;
    for (size_t i = 0; i < ROW_COUNT; i++)
        if (rows[i].kind)
            rows[i].kind->parse(&rows[i], rows[i].key.initial, settings, &unused);
}

void dlpc_setting_copy(const dlpc_setting *row, dlpc_settings *to, const dlpc_settings *from)
{
    memmove((uint8_t *)to + row->offset, (const uint8_t *)from + row->offset, row->bytes);
    memmove((uint8_t *)to + row->extra_offset, (const uint8_t *)from + row->extra_offset,
            row->extra_bytes);
}

void dlpc_settings_copy(dlpc_settings *to, const dlpc_settings *from, uint32_t mask)
{
    for (size_t i = 0; i < ROW_COUNT; i++)
        if ((rows[i].key.scope | rows[i].traits) & mask)
            dlpc_setting_copy(&rows[i], to, from);
}

void dlpc_settings_clear(dlpc_settings *settings, uint32_t mask)
{
    dlpc_settings initial;
    dlpc_settings_reset(&initial);
    dlpc_settings_copy(settings, &initial, mask);
}

bool dlpc_settings_text(const dlpc_settings *settings, const dlpc_key *key,
                        char text[DLPC_VALUE_TEXT_BYTES])
{
    const dlpc_setting *row = dlpc_setting_of(key);
    text[0] = '\0';
    if (row->kind)
        row->kind->print(row, settings, text);
    return row->kind != NULL;
}

bool dlpc_setting_differs(const dlpc_key *key, const dlpc_settings *one, const dlpc_settings *other,
                          dlpc_value_pair *texts)
{
    dlpc_value_pair unwanted;
    if (!texts)
        texts = &unwanted;
    return dlpc_settings_text(one, key, texts->one) &&
           dlpc_settings_text(other, key, texts->other) && strcmp(texts->one, texts->other) != 0;
}

// core-play: plays an image on the simulated core, and reports checksums and the margin in time.
// The C player's catalog reader only tells it which command to send and how many frames to expect.
#include "play_options.h"

extern "C" {
#include "player/rom.h"
}

#include <cerrno>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <set>

namespace
{

enum ExitCode {
    played,
    damaged,
    wrong_usage,
    does_not_fit,
    broke_a_rule
};

struct Fault {
    const char *name;
    const char *meaning;
    ExitCode exit_code;
};

Fault fault_of(uint8_t error)
{
    constexpr uint8_t slow_clock = 11;
    switch (error) {
    case DLPC_ROM_NOT_FOUND:
        return {"not-found", "it has no header of the open format", damaged};
    case DLPC_ROM_TOO_NEW:
        return {"too-new", "this core does not play its major version of the format", damaged};
    case DLPC_ROM_TRUNCATED:
        return {"truncated", "it is cut short; `dlpc-pack verify` says where", damaged};
    case DLPC_ROM_BAD_CHECKSUM:
        return {"bad-checksum", "it is damaged; `dlpc-pack verify` says where", damaged};
    case DLPC_ROM_MALFORMED:
        return {"malformed", "it is damaged; `dlpc-pack verify` says where", damaged};
    case DLPC_ROM_NO_MEMORY:
        return {"no-memory", "it needs a core with memory for two frames", does_not_fit};
    case DLPC_ROM_LATE:
        return {"late", "a plane was not ready when it was due", does_not_fit};
    case DLPC_ROM_TOO_HOT:
        return {"too-hot", "the array was too hot", does_not_fit};
    case slow_clock:
        return {"slow-clock", "it needs a clock of twice its tick rate or more", does_not_fit};
    default:
        throw Violation("an unknown error code");
    }
}

struct Image {
    dlpc_flash flash;
    std::vector<uint8_t> *bytes;
};

bool read_flash(dlpc_flash *flash, uint32_t address, uint8_t *to, uint32_t count)
{
    std::copy_n(reinterpret_cast<Image *>(flash)->bytes->begin() + address, count, to);
    return true;
}

std::vector<uint8_t> read_file(const std::string &path)
{
    const std::unique_ptr<FILE, int (*)(FILE *)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    std::vector<uint8_t> bytes;
    std::array<uint8_t, 1 << 16> block{};
    while (file && !std::feof(file.get()) && !std::ferror(file.get())) {
        const size_t count = std::fread(block.data(), 1, block.size(), file.get());
        if (bytes.size() + count > UINT32_MAX)
            throw std::runtime_error("it is larger than any flash");
        bytes.insert(bytes.end(), block.begin(), block.begin() + count);
    }
    if (!file || std::ferror(file.get()))
        throw std::runtime_error(std::strerror(errno));
    return bytes;
}

struct Played {
    uint64_t frames;
    uint64_t plays;
};

// As `dlpc-pack play`: follow repeat and then, until a clip with neither has played once or a clip
// would start a second time. A damaged entry is left for the core to find.
std::vector<Played> clips_to_play(const dlpc_rom &rom, uint32_t first, uint64_t plays)
{
    std::vector<Played> clips;
    std::set<uint32_t> seen;
    for (uint32_t at = first; at != DLPC_CLIP_NO_THEN && seen.insert(at).second;) {
        dlpc_rom_clip clip;
        if (dlpc_rom_get_clip(&rom, at, &clip) != DLPC_ROM_OK)
            return {};
        clips.push_back({clip.frames, plays ? plays : std::max<uint64_t>(clip.repeat, 1)});
        at = plays ? uint32_t{DLPC_CLIP_NO_THEN} : clip.then;
    }
    return clips;
}

// The recipe's figure for `key`, if it has one within the bounds.
uint64_t recorded(const std::string &recipe, const std::string &key, uint64_t most,
                  uint64_t otherwise, uint64_t least = least_rate)
{
    const size_t at = ("\n" + recipe).find("\n" + key + "=");
    const uint64_t value =
        at == std::string::npos ? 0 : std::strtoull(&recipe[at + key.size() + 1], nullptr, 10);
    return value >= least && value <= most ? value : otherwise;
}

// What the options leave open is as the image records it. `rom` is all 0 if it did not open.
void choose_hardware(Options &options, const dlpc_rom &rom, const std::vector<uint8_t> &bytes)
{
    constexpr uint64_t usual_clock_hz = 120000000;
    // Assumed: half the peak of one 16-bit DDR3-800 chip.
    constexpr uint64_t usual_memory_bytes_per_s = 800000000;
    constexpr uint64_t usual_latency_clocks = 30; // assumed, for a DDR3 controller
    const auto text = bytes.begin() + rom.recipe.address;
    const std::string recipe(text, text + rom.recipe.bytes);
    Hardware &hardware = options.hardware;
    hardware.tick_hz = rom.tick_hz;
    hardware.core = options.core.value_or(static_cast<Core>(rom.profile));
    if (!hardware.memory_latency_clocks)
        hardware.memory_latency_clocks =
            recorded(recipe, "memory-latency", most_latency_clocks, usual_latency_clocks, 1);
    if (!hardware.clock_hz)
        hardware.clock_hz = recorded(recipe, "decoder-hz", most_clock_hz, usual_clock_hz);
    if (!hardware.memory_bytes_per_s)
        hardware.memory_bytes_per_s =
            recorded(recipe, "memory-bytes-per-s", UINT32_MAX, usual_memory_bytes_per_s);
    if (!hardware.row_bytes_per_s)
        hardware.row_bytes_per_s = recorded(recipe, "row-bytes-per-s", INT64_MAX, 0);
    if (!hardware.flash_bytes_per_s && !hardware.quad_divider && rom.read_bytes_per_s)
        hardware.flash_bytes_per_s = std::max<uint64_t>(rom.read_bytes_per_s, least_rate);
}

std::vector<Played> choose_command(Options &options, const dlpc_rom &rom)
{
    const Hardware &hardware = options.hardware;
    if (!options.events.empty())
        return {};
    uint32_t first = hardware.autoplay ? rom.autoplay : 0;
    if (!options.clip.empty() &&
        dlpc_rom_find_clip(&rom, options.clip.c_str(), &first) == DLPC_ROM_OUT_OF_RANGE)
        throw UsageError("the image has no clip \"" + options.clip + "\"");
    if (!rom.clip_count)
        throw std::runtime_error("it has no clips");
    std::vector<Played> clips = clips_to_play(rom, first, options.plays);
    if (!options.frames)
        for (const Played &clip : clips)
            options.frames += clip.frames * clip.plays;
    dlpc_rom_clip clip{};
    const bool repeats = dlpc_rom_get_clip(&rom, first, &clip) == DLPC_ROM_OK && clip.repeat;
    const Ending ending = options.plays > 1           ? Ending::loop
                          : repeats && !options.plays ? Ending::as_packed
                                                      : Ending::once;
    if (!hardware.autoplay)
        options.events.push_back({Action::play, static_cast<uint16_t>(first), ending});
    return clips;
}

// `rest` takes effect at the end of a frame. Without it the frame after the last is let begin, so
// that the step to it counts in the margin.
bool has_had_enough(const Board &board, const Options &options)
{
    const bool counted =
        options.frames && board.dmd().frames_begun() >= options.frames + !options.rest;
    return counted || (!options.rest && board.status() == resting && !board.clip_waits());
}

void run(Board &board, const Options &options)
{
    board.open();
    uint64_t origin = board.now();
    for (const Event &event : options.events) {
        const uint64_t due = origin + event.at_us * options.hardware.clock_hz / 1000000;
        while (board.now() < due)
            board.advance(due);
        const uint64_t before = board.now();
        board.send(event);
        if (event.action == Action::reset || event.action == Action::power_dip)
            origin += board.now() - before;
    }
    while (!board.finished() && !has_had_enough(board, options))
        board.advance(UINT64_MAX);
    if (!board.finished())
        board.send({options.rest ? Action::rest : Action::stop});
    while (!board.finished())
        board.advance(UINT64_MAX);
}

struct Result {
    std::vector<uint32_t> checksums; // of the frames that were shown whole
    std::optional<int64_t> margin_clocks;
    uint64_t late_slots = 0;
    uint64_t rest_clocks = 0;
};

// The same sum as in lib/simulate/dmd.c.
uint32_t add_slot(uint32_t checksum, const Slot &slot, uint64_t frame_tick)
{
    std::vector<uint64_t> values = {slot.plane_crc, slot.latch_tick - frame_tick};
    if (slot.led)
        values.insert(values.end(), {slot.led, slot.light_tick - frame_tick, slot.lit_ticks});
    if (slot.moves)
        values.push_back(slot.position);
    for (const uint64_t value : values) {
        for (int shift = 0; shift < 32; shift += 8) {
            const auto byte = static_cast<uint8_t>(value >> shift);
            checksum = dlpc_crc32(checksum, &byte, 1);
        }
    }
    return checksum;
}

Result summarise(const std::vector<Slot> &slots, uint64_t most_frames)
{
    Result result;
    uint32_t checksum = 0;
    uint64_t frame_tick = 0;
    for (size_t i = 0; i < slots.size(); i++) {
        const Slot &slot = slots[i];
        if (slot.rests) {
            result.rest_clocks += slot.end_clock - slot.latch_clock;
            continue;
        }
        if (slot.follows && !slot.excused) {
            result.margin_clocks =
                std::min(slot.margin_clocks, result.margin_clocks.value_or(INT64_MAX));
            result.late_slots += slot.margin_clocks < 0;
        }
        frame_tick = slot.begins_frame ? slot.latch_tick : frame_tick;
        checksum = add_slot(slot.begins_frame ? 0 : checksum, slot, frame_tick);
        const bool last = i + 1 == slots.size() || slots[i + 1].begins_frame || slots[i + 1].rests;
        if (last && !slot.cut && (!most_frames || result.checksums.size() < most_frames))
            result.checksums.push_back(checksum);
    }
    return result;
}

// Rounded down, so that a margin is never overstated.
template <typename Clocks> int64_t ns_of(Clocks clocks, const Hardware &hardware)
{
    return static_cast<int64_t>(std::floor(static_cast<long double>(clocks) * 1000000000 /
                                           static_cast<long double>(hardware.clock_hz)));
}

const char *name_of(Core core)
{
    return core_names.at(static_cast<size_t>(core));
}

void print_slots(const Board &board, const Hardware &hardware)
{
    const char *comma = "";
    std::printf(",\n \"slots\": [");
    for (const Slot &slot : board.dmd().slots()) {
        std::printf("%s\n  {\"plane_crc\": \"%08x\", \"begins_frame\": %s, \"rests\": %s, "
                    "\"latch_ns\": %" PRId64 ", \"end_ns\": %" PRId64 ", \"led\": %u, "
                    "\"lit_ticks\": %" PRIu64,
                    comma, slot.plane_crc, slot.begins_frame ? "true" : "false",
                    slot.rests ? "true" : "false", ns_of(slot.latch_clock, hardware),
                    ns_of(slot.end_clock, hardware), slot.led, slot.lit_ticks);
        if (slot.follows)
            std::printf(", \"load_clocks\": %" PRIu64 ", \"margin_clocks\": %" PRId64,
                        slot.load_clocks, slot.margin_clocks);
        std::printf("}");
        comma = ",";
    }
    comma = "";
    std::printf("],\n \"work_clocks\": [");
    for (const uint64_t clocks : board.work_clocks()) {
        std::printf("%s%" PRIu64, comma, clocks);
        comma = ", ";
    }
    std::printf("]");
}

void print_json(const Board &board, const Options &options, const Result &result)
{
    const Hardware &hardware = options.hardware;
    const std::string error =
        board.error() ? '"' + std::string(fault_of(board.error()).name) + '"' : "null";
    const std::string margin =
        result.margin_clocks ? std::to_string(ns_of(*result.margin_clocks, hardware)) : "null";
    std::printf("{\"core\": \"%s\", \"clock_hz\": %" PRIu64 ", \"frames\": %zu, \"margin_ns\": %s, "
                "\"late_slots\": %" PRIu64 ", \"rest_ns\": %" PRId64 ", \"refused_commands\": %u, "
                "\"flash_bytes_read\": %" PRIu64
                ", \"retries\": %u, \"error\": %s,\n \"checksums\": [",
                name_of(hardware.core), hardware.clock_hz, result.checksums.size(), margin.c_str(),
                result.late_slots, ns_of(result.rest_clocks, hardware), board.refusals(),
                board.flash_bytes_read(), board.retries(), error.c_str());
    for (size_t i = 0; i < result.checksums.size(); i++)
        std::printf("%s\"%08x\"", i ? ", " : "", result.checksums[i]);
    std::printf("]");
    if (options.slots)
        print_slots(board, hardware);
    std::printf("}\n");
}

// Frames are numbered within their clips, unless a script has chosen the clips.
void print_checksums(const std::vector<Played> &clips, const Result &result)
{
    auto clip = clips.begin();
    uint64_t shown = 0;
    for (const uint32_t checksum : result.checksums) {
        const bool known = clip != clips.end();
        std::printf("frame %" PRIu64 " %08x\n", known ? shown % clip->frames : shown, checksum);
        shown++;
        if (known && shown == clip->frames * clip->plays) {
            ++clip;
            shown = 0;
        }
    }
}

void print_summary(const Board &board, const Options &options, const Result &result)
{
    const Hardware &hardware = options.hardware;
    std::printf("Played %zu frame%s on the %s core at %g MHz\n", result.checksums.size(),
                result.checksums.size() == 1 ? "" : "s", name_of(hardware.core),
                static_cast<double>(hardware.clock_hz) / 1e6);
    if (result.margin_clocks && !result.late_slots)
        std::printf("The tightest slot had %" PRId64 " ns to spare\n",
                    ns_of(*result.margin_clocks, hardware));
    if (board.retries())
        std::printf("Reads that were tried again: %u\n", board.retries());
    if (options.rest)
        std::printf("Rested for %.3f s\n",
                    static_cast<double>(ns_of(result.rest_clocks, hardware)) / 1e9);
}

ExitCode play(Options options)
{
    std::vector<uint8_t> bytes = read_file(options.image);
    Image image{{read_flash, static_cast<uint32_t>(bytes.size())}, &bytes};
    dlpc_rom rom{};
    std::vector<Played> clips;
    if (dlpc_rom_open(&rom, &image.flash) == DLPC_ROM_OK)
        clips = choose_command(options, rom);
    else
        rom = {};
    choose_hardware(options, rom, bytes);
    if (options.hardware.reader_hz() < options.hardware.clock_hz)
        std::fprintf(stderr,
                     "core-play: the octal flash takes %g MHz at most, so its reader is simulated "
                     "at that clock; a board needs a clock crossing, which lib/core lacks\n",
                     static_cast<double>(options.hardware.reader_hz()) / 1e6);
    Board board(options.hardware, bytes);
    run(board, options);

    const Result result = summarise(board.dmd().slots(), options.frames);
    if (options.json || options.slots)
        print_json(board, options, result);
    else if (options.checksums)
        print_checksums(clips, result);
    else
        print_summary(board, options, result);
    if (board.error()) {
        const Fault fault = fault_of(board.error());
        std::fprintf(stderr, "core-play: %s: the core parked with error %u, %s: %s\n",
                     options.image.c_str(), board.error(), fault.name, fault.meaning);
        return fault.exit_code;
    }
    if (result.late_slots)
        std::fprintf(stderr,
                     "core-play: %s: %" PRIu64 " slots were late, by up to %" PRId64 " ns; pack "
                     "again for this clock, flash and memory, or use faster ones\n",
                     options.image.c_str(), result.late_slots,
                     -ns_of(result.margin_clocks.value_or(0), options.hardware));
    return result.late_slots ? does_not_fit : played;
}

ExitCode fail(const std::string &subject, const std::exception &fault, ExitCode code)
{
    std::fprintf(stderr, "core-play: %s%s%s\n", subject.c_str(), fault.what(),
                 code == wrong_usage ? "; see --help" : "");
    return code;
}

} // namespace

int main(int count, char **words)
{
    Options options;
    try {
        options = read_options({words + 1, words + count});
        if (!options.help)
            return play(options);
        std::fputs(play_help, stdout);
        return played;
    } catch (const UsageError &fault) {
        return fail("", fault, wrong_usage);
    } catch (const Violation &fault) {
        return fail("the core broke a rule: ", fault, broke_a_rule);
    } catch (const FlashRefusal &fault) {
        return fail("the flash refused the reader: ", fault, broke_a_rule);
    } catch (const std::exception &fault) {
        return fail(options.image + ": ", fault, damaged);
    }
}

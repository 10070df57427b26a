#include "play_options.h"

#include <charconv>
#include <map>
#include <sstream>

const char play_help[] = R"(Usage: core-play IMAGE [OPTIONS]
Plays a clip on the simulated logic of lib/core, as `dlpc-pack play` does on the C player.

What to play
  --clip NAME              The clip, if not the first
  --plays N                Loop it this many times, in place of its repeat and then
  --rest                   Show the rest that is owed before parking
  --power-up               Send no command, so that the power-up clip plays
  --at US:ACTION           Do this at that many microseconds, in place of playing a clip:
                           play:CLIP[:END], queue:CLIP[:END], rest, stop, hot, cool, reset or
                           power-dip. CLIP is a number from 0, and END is once, loop, hold or
                           as-packed
  --frames N               Stop after this many frames

The hardware
  --clock-hz N             The core's clock (what the image records, or 120000000)
  --core BUILD             stream, store, video (that profile alone) or all (the image's profile)
  --quad DIVIDER           Quad SPI flash at the clock divided by 1, 2 or 3, in place of octal DDR.
                           It takes 133 MHz at most. The octal reader is never run above 166 MHz
  --flash-bytes-per-s N    Slow the flash to this (octal: what the image records)
  --row-bytes-per-s N      Slow the row port to this (what the image records, or 8 bytes a clock)
  --memory-bytes N         The frame memory's size (134217728)
  --memory-bytes-per-s N   Its bandwidth (what the image records, or 800000000)
  --memory-latency N       Its read latency in clocks (what the image records, or 30)
  --park-when-late         Tie allow_late_i low; otherwise a late plane only holds up the slots
  --stalls SEED            Stall every port at random, and start the flash in a random state
  --misread N              The Nth byte that the flash gives has one wrong bit, that once.
                           With N-M, play once for each of those bytes, with a result for each
  --every-clock            Also simulate the clocks in which the core only counts ticks

Output
  --json                   The result as JSON
  --slots                  Add each slot's plane, times and clocks to the JSON
  --checksums              Each frame's checksum, as `dlpc-pack play` prints it

Exit codes: 0 played in time, 1 damaged, 2 wrong usage, 3 late, too hot or short of memory,
4 the core broke a rule of its ports, or the flash refused its clock.
)";

namespace
{

constexpr uint64_t most_bytes_per_s = 1000000000000;

uint64_t number(const std::string &name, const std::string &text, uint64_t least, uint64_t most)
{
    uint64_t value = 0;
    const char *end = text.data() + text.size();
    const auto read = std::from_chars(text.data(), end, value);
    if (read.ec != std::errc() || read.ptr != end || value < least || value > most)
        throw UsageError(name + " takes a whole number from " + std::to_string(least) + " to " +
                         std::to_string(most) + ", not \"" + text + "\"");
    return value;
}

size_t choice(const std::string &name, const std::string &text,
              const std::vector<std::string> &choices)
{
    const auto found = std::find(choices.begin(), choices.end(), text);
    if (found == choices.end())
        throw UsageError(name + " does not know \"" + text + "\"");
    return static_cast<size_t>(found - choices.begin());
}

Event read_event(const std::string &text)
{
    std::vector<std::string> fields;
    std::istringstream stream(text);
    for (std::string field; std::getline(stream, field, ':');)
        fields.push_back(field);
    const size_t given = fields.size();
    fields.resize(4);
    Event event{static_cast<Action>(
        choice("--at", fields[1],
               {"play", "queue", "rest", "stop", "hot", "cool", "reset", "power-dip"}))};
    event.at_us = number("--at", fields[0], 0, UINT32_MAX);
    const bool names_clip = event.action == Action::play || event.action == Action::queue;
    if (given > (names_clip ? 4 : 2))
        throw UsageError("--at has too many fields in \"" + text + "\"");
    if (names_clip)
        event.clip = static_cast<uint16_t>(number("the clip of --at", fields[2], 0, UINT16_MAX));
    if (given == 4)
        event.ending =
            static_cast<Ending>(choice("--at", fields[3], {"once", "loop", "hold", "as-packed"}));
    return event;
}

void read_misreads(Hardware &hardware, const std::string &text)
{
    const size_t dash = text.find('-', 1);
    hardware.first_misread = number("--misread", text.substr(0, dash), 1, INT64_MAX);
    hardware.last_misread = dash == std::string::npos
                                ? hardware.first_misread
                                : number("the end of --misread", text.substr(dash + 1),
                                         hardware.first_misread, INT64_MAX);
}

bool read_flag(Options &options, const std::string &name)
{
    const std::map<std::string, bool *> flags = {
        {"--rest", &options.rest},
        {"--power-up", &options.hardware.autoplay},
        {"--park-when-late", &options.hardware.park_when_late},
        {"--every-clock", &options.hardware.every_clock},
        {"--json", &options.json},
        {"--slots", &options.slots},
        {"--checksums", &options.checksums},
        {"--help", &options.help},
    };
    const auto flag = flags.find(name);
    if (flag != flags.end())
        *flag->second = true;
    return flag != flags.end();
}

void read_value(Options &options, const std::string &name, const std::string &text)
{
    struct Number {
        uint64_t *value;
        uint64_t least;
        uint64_t most;
    };
    Hardware &hardware = options.hardware;
    const std::map<std::string, Number> numbers = {
        {"--plays", {&options.plays, 1, 1000}},
        {"--frames", {&options.frames, 1, UINT32_MAX}},
        {"--clock-hz", {&hardware.clock_hz, least_rate, most_clock_hz}},
        {"--quad", {&hardware.quad_divider, 1, 3}},
        {"--flash-bytes-per-s", {&hardware.flash_bytes_per_s, least_rate, most_bytes_per_s}},
        {"--row-bytes-per-s", {&hardware.row_bytes_per_s, least_rate, most_bytes_per_s}},
        {"--memory-bytes", {&hardware.memory_bytes, 0, UINT32_MAX}},
        {"--memory-bytes-per-s", {&hardware.memory_bytes_per_s, least_rate, most_bytes_per_s}},
        {"--memory-latency", {&hardware.memory_latency_clocks, 1, most_latency_clocks}},
        {"--stalls", {&hardware.stall_seed, 1, UINT32_MAX}},
    };
    const auto found = numbers.find(name);
    if (found != numbers.end())
        *found->second.value = number(name, text, found->second.least, found->second.most);
    else if (name == "--at")
        options.events.push_back(read_event(text));
    else if (name == "--misread")
        read_misreads(hardware, text);
    else if (name == "--core")
        options.core =
            static_cast<Core>(choice(name, text, {core_names.begin(), core_names.end()}));
    else if (name == "--clip")
        options.clip = text;
    else
        throw UsageError("there is no option " + name);
}

} // namespace

Options read_options(const std::vector<std::string> &words)
{
    Options options;
    for (size_t i = 0; i < words.size(); i++) {
        const std::string &word = words[i];
        if (word.rfind("--", 0) != 0) {
            if (!options.image.empty())
                throw UsageError("name one image");
            options.image = word;
        } else if (!read_flag(options, word)) {
            read_value(options, word, ++i < words.size() ? words[i] : "");
        }
    }
    if (options.image.empty() && !options.help)
        throw UsageError("name an image");
    std::stable_sort(options.events.begin(), options.events.end(),
                     [](const Event &a, const Event &b) { return a.at_us < b.at_us; });
    return options;
}

// The command line of core-play.
#ifndef TESTS_CORE_PLAY_OPTIONS_H
#define TESTS_CORE_PLAY_OPTIONS_H

#include "board.h"

#include <optional>
#include <string>

constexpr uint64_t most_latency_clocks = 10000;
constexpr uint64_t most_clock_hz = (1 << 30) - 1; // the width of clock_hz_i
constexpr uint64_t least_rate = 100000;           // of clocks or bytes a second

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Options {
    Hardware hardware;
    std::string image;
    std::string clip;
    std::optional<Core> core; // which build of the core, if not the image's profile
    std::vector<Event> events;
    uint64_t plays = 0;
    uint64_t frames = 0;
    bool rest = false;
    bool json = false;
    bool checksums = false;
    bool slots = false;
    bool help = false;
};

extern const char play_help[];

Options read_options(const std::vector<std::string> &words);

#endif

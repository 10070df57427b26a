// The simulated core with its flash, frame memory and DMD.
#ifndef TESTS_CORE_BOARD_H
#define TESTS_CORE_BOARD_H

#include "dmd_model.h"
#include "flash_model.h"
#include "memory_model.h"

#include <algorithm>
#include <array>
#include <memory>

class Vboard;
class VerilatedContext;

// In the order of board.sv.
enum class Core : uint8_t {
    stream,
    store,
    video,
    all
};

constexpr std::array<const char *, 4> core_names = {"stream", "store", "video", "all"};

// A rate of 0 is no limit.
struct Hardware {
    uint64_t clock_hz = 0;
    uint64_t tick_hz = 1;
    uint64_t quad_divider = 0; // 0 for the octal flash
    uint64_t flash_bytes_per_s = 0;
    uint64_t row_bytes_per_s = 0;
    uint64_t memory_bytes_per_s = 0;
    uint64_t memory_latency_clocks = 0;
    uint64_t memory_bytes = 128 << 20;
    uint64_t stall_seed = 0;
    // Bytes from the flash, counted from 1. For each before the last, a copy of this process
    // misreads it and runs on to its own end. So none has to repeat what came before.
    uint64_t first_misread = 0;
    uint64_t last_misread = 0;
    Core core = Core::stream;
    bool autoplay = false;
    bool park_when_late = false;
    bool every_clock = false;

    // The octal reader cannot divide SCK, so a core that is too fast for its chip leaves it on a
    // clock of its own.
    uint64_t reader_hz() const
    {
        return quad_divider ? clock_hz : std::min(clock_hz, OctalFlash::most_spi_hz);
    }
};

// The first four are the codes of the command port.
enum class Action : uint8_t {
    play,
    queue,
    rest,
    stop,
    hot,
    cool,
    reset,
    power_dip
};

enum class Ending : uint8_t {
    once,
    loop,
    hold,
    as_packed
};

struct Event {
    Action action;
    uint16_t clip = 0;
    Ending ending = Ending::as_packed;
    uint64_t at_us = 0; // not counting the time that the core takes to open the image
};

class Board
{
  public:
    // `image` must outlive the board.
    Board(const Hardware &hardware, const std::vector<uint8_t> &image);
    Board(const Board &) = delete;
    Board &operator=(const Board &) = delete;
    ~Board();

    // Runs until the core has found a header or given up.
    void open();
    void send(const Event &event);
    // Runs one clock, or skips clocks in which only the timer counts, but none beyond `limit`.
    void advance(uint64_t limit);

    Status status() const;
    uint8_t error() const;
    // A command has asked for a clip that has not begun.
    bool clip_waits() const;
    // Parked, with nothing left to do.
    bool finished() const;

    uint64_t now() const
    {
        return now_;
    }

    const Dmd &dmd() const
    {
        return dmd_;
    }

    uint64_t flash_bytes_read() const
    {
        return octal_.bytes_given() + quad_.bytes_given();
    }

    uint32_t refusals() const
    {
        return refusals_;
    }

    uint32_t retries() const
    {
        return retries_;
    }

    // For each stretch of work between two waits, its clocks. In `store` and `video` that is a
    // frame.
    const std::vector<uint64_t> &work_clocks() const
    {
        return work_clocks_;
    }

  private:
    bool reader_ticks() const;
    void edge();
    void fork_misreads();
    void clock();
    void reset();
    void dip_power();
    void skip(uint64_t limit);

    Hardware hardware_;
    std::unique_ptr<VerilatedContext> context_;
    std::unique_ptr<Vboard> top_;
    OctalFlash octal_;
    QuadFlash quad_;
    FrameMemory memory_;
    Dmd dmd_;
    Pace requests_;
    Pace words_;
    std::vector<uint64_t> work_clocks_;
    uint64_t now_ = 0;
    uint64_t idle_clocks_ = 0;
    uint64_t busy_clocks_ = 0; // since the core was last idle or latched a plane
    uint32_t refusals_ = 0;
    uint32_t retries_ = 0;
    bool working_ = false;
};

#endif

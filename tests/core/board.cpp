#include "board.h"

#include "Vboard.h"
#include "Vboard___024root.h"

#include <numeric>
#include <random>
#include <sys/wait.h>
#include <unistd.h>

namespace
{

constexpr uint32_t reset_clocks = 8;
// More than any pipeline in the core takes to come to rest.
constexpr uint64_t settling_clocks = 64;
// More than the longest catalog, of 16 MiB, takes to check.
constexpr uint64_t hung_clocks = 1 << 28;
// Above this clock, board.sv's first four readers wait too little, and the next four take over.
constexpr uint64_t usual_readers_hz = 150000000;
constexpr uint64_t usual_readers = 4;

Pace pace(const Hardware &hardware, uint32_t port, uint64_t bytes_per_s = 0,
          uint32_t word_bytes = 0)
{
    const uint64_t seed = hardware.stall_seed ? hardware.stall_seed * 8 + port : 0;
    return {hardware.clock_hz, bytes_per_s, word_bytes, seed};
}

// Every register and memory starts with noise, so that what a reset misses is found out.
std::unique_ptr<VerilatedContext> noisy_context(uint64_t seed)
{
    auto context = std::make_unique<VerilatedContext>();
    context->threads(1); // no pool, whose threads a fork would lose
    context->randReset(2);
    context->randSeed(static_cast<int>(seed % INT32_MAX + 1));
    return context;
}

// Any of the states that a chip's last user may have left it in.
FlashState left_by_another(const Hardware &hardware)
{
    std::mt19937_64 random(hardware.stall_seed);
    FlashState state;
    state.wide = random() % 2;
    state.asleep = random() % 2;
    state.four_byte_addresses = random() % 2;
    state.write_enabled = random() % 2;
    state.dummy_cycles = static_cast<uint8_t>(random() % 16);
    if (hardware.quad_divider && !state.asleep && random() % 2)
        state.continuous_lines = 4;
    return state;
}

void prepare(FlashChip &chip, const Hardware &hardware)
{
    chip.set_clock_hz(hardware.reader_hz());
    if (hardware.stall_seed) {
        chip.start_in(left_by_another(hardware));
        chip.drop_first_pulses();
    }
}

} // namespace

Board::Board(const Hardware &hardware, const std::vector<uint8_t> &image)
    : hardware_(hardware), context_(noisy_context(hardware.stall_seed)),
      top_(std::make_unique<Vboard>(context_.get())), octal_(image),
      quad_(image, static_cast<uint32_t>(hardware.quad_divider)),
      memory_(static_cast<uint32_t>(hardware.memory_bytes),
              static_cast<uint32_t>(hardware.memory_latency_clocks),
              pace(hardware, 0, hardware.memory_bytes_per_s, 8), pace(hardware, 1)),
      dmd_(hardware.clock_hz, hardware.tick_hz, pace(hardware, 2, hardware.row_bytes_per_s, 8)),
      requests_(pace(hardware, 3)), words_(pace(hardware, 4, hardware.flash_bytes_per_s, 2))
{
    prepare(octal_, hardware);
    prepare(quad_, hardware);
    top_->core_i = static_cast<uint8_t>(hardware.core);
    const uint64_t first_reader = hardware.clock_hz > usual_readers_hz ? usual_readers : 0;
    top_->reader_i = static_cast<uint8_t>(first_reader + hardware.quad_divider);
    top_->clock_hz_i = static_cast<uint32_t>(hardware.clock_hz);
    top_->flash_bytes_i = static_cast<uint32_t>(image.size());
    top_->memory_bytes_i = static_cast<uint32_t>(hardware.memory_bytes);
    top_->autoplay_i = hardware.autoplay;
    top_->allow_late_i = !hardware.park_when_late;
    top_->brightness_i = UINT16_MAX;
    top_->power_fail_i = top_->clock_fail_i = 0;
    top_->too_hot_i = top_->command_valid_i = top_->mem_readdatavalid_i = 0;
    top_->rst_i = 1;
    for (uint32_t i = 0; i < reset_clocks; i++)
        edge();
    top_->rst_i = 0;
}

Board::~Board() = default;

// A slower reader has its edges on some of the core's, and words pass between the two only then.
bool Board::reader_ticks() const
{
    const uint64_t core_hz = hardware_.clock_hz, reader_hz = hardware_.reader_hz();
    return reader_hz == core_hz || now_ % core_hz * reader_hz % core_hz < reader_hz;
}

void Board::edge()
{
    top_->core_clk_i = top_->reader_clk_i = 0;
    top_->eval();
    top_->core_clk_i = static_cast<uint8_t>(1 << top_->core_i);
    top_->reader_clk_i = static_cast<uint8_t>(reader_ticks() << top_->reader_i);
    top_->eval();
}

void Board::fork_misreads()
{
    constexpr uint64_t most_bytes_in_a_clock = 2;
    uint64_t &next = hardware_.first_misread;
    while (next < hardware_.last_misread && next <= flash_bytes_read() + most_bytes_in_a_clock) {
        const pid_t copy = fork();
        if (copy == 0) {
            hardware_.last_misread = next;
            break;
        }
        int status = 0;
        if (copy < 0 || waitpid(copy, &status, 0) < 0 || status != 0)
            throw std::runtime_error("it did not play with byte " + std::to_string(next) +
                                     " misread");
        next++;
    }
    octal_.misread(hardware_.last_misread);
    quad_.misread(hardware_.last_misread);
}

void Board::clock()
{
    if (hardware_.last_misread)
        fork_misreads();
    Vboard &top = *top_;
    const uint64_t bytes_before = flash_bytes_read();
    const bool ticks = reader_ticks();
    if (hardware_.quad_divider)
        quad_.drive(top);
    else if (ticks)
        octal_.drive(top);
    top.read_passes_i = requests_.opens() && ticks;
    top.data_passes_i = words_.opens() && ticks;
    if (top.data_passes_i && top.data_waits_o)
        words_.pass();
    if (hardware_.core != Core::stream && !top.rst_i)
        memory_.drive(top, now_);
    dmd_.excuse(top.recovering_o);
    dmd_.drive(top, now_);
    refusals_ += top.command_refused_o;
    retries_ += top.retry_o;

    const bool working = !top.waiting_o && top.status_o == playing;
    if (working && !working_)
        work_clocks_.push_back(0);
    if (working)
        work_clocks_.back()++;
    working_ = working;
    const bool idle = top.idle_o && (top.running_o || top.park_o);
    busy_clocks_ = idle || top.latch_o ? 0 : busy_clocks_ + 1;
    require(busy_clocks_ < hung_clocks, "the core hung");
    const uint8_t leds = top.led_o;
    edge();
    now_++;
    const bool steady = top.idle_o && (top.running_o || top.park_o) && top.led_o == leds;
    const bool reading = top.data_waits_o || flash_bytes_read() != bytes_before;
    idle_clocks_ = steady && !reading && !top.latch_o ? idle_clocks_ + 1 : 0;
}

void Board::open()
{
    while (status() == opening)
        clock();
}

void Board::reset()
{
    dmd_.interrupt();
    memory_.reset();
    top_->mem_readdatavalid_i = 0;
    top_->rst_i = 1;
    for (uint32_t i = 0; i < reset_clocks; i++)
        clock();
    top_->rst_i = 0;
    open();
}

// The dip begins and ends between two edges of the clock.
void Board::dip_power()
{
    dmd_.interrupt();
    top_->power_fail_i = 1;
    top_->eval();
    require(!top_->led_o && top_->park_o, "failing power did not park the mirrors in the dark");
    top_->power_fail_i = 0;
    while (status() != opening)
        clock();
    open();
}

void Board::send(const Event &event)
{
    idle_clocks_ = 0;
    if (event.action == Action::reset)
        return reset();
    if (event.action == Action::power_dip)
        return dip_power();
    if (event.action == Action::hot || event.action == Action::cool) {
        top_->too_hot_i = event.action == Action::hot;
        return clock();
    }
    if (event.action == Action::stop)
        dmd_.interrupt();
    top_->command_i = static_cast<uint8_t>(event.action);
    top_->command_clip_i = event.clip;
    top_->command_ending_i = static_cast<uint8_t>(event.ending);
    top_->command_valid_i = 1;
    while (!top_->command_ready_o)
        clock();
    clock();
    top_->command_valid_i = 0;
    top_->command_clip_i = static_cast<uint16_t>(~event.clip);
}

// The timer's phase and the flash's divider come round again after a whole number of clocks, so a
// skip of such periods changes only the count of ticks. It stops short of the timer's next edge.
void Board::skip(uint64_t limit)
{
    idle_clocks_ = 0;
    const uint64_t common = std::gcd(hardware_.clock_hz, uint64_t{top_->timer_hz_o});
    const uint64_t divider = std::max<uint64_t>(hardware_.quad_divider, 1);
    const uint64_t period_clocks = std::max<uint64_t>(hardware_.clock_hz / common, 1) * divider;
    const uint64_t period_ticks = top_->timer_hz_o / common * divider;
    const uint64_t tick = top_->next_tick_o;
    uint64_t periods = (limit - now_) / period_clocks;
    if (top_->running_o) {
        for (const uint64_t edge : {top_->settle_ticks_o, top_->dark_at_o, top_->duration_o})
            if (edge >= tick)
                periods = std::min(periods, edge > tick ? (edge - tick - 1) / period_ticks : 0);
        auto &root = *top_->rootp;
        const std::array counters = {
            &root.board__DOT__gen_core__BRA__0__KET____DOT__u_core__DOT__u_timer__DOT__next_tick_q,
            &root.board__DOT__gen_core__BRA__1__KET____DOT__u_core__DOT__u_timer__DOT__next_tick_q,
            &root.board__DOT__gen_core__BRA__2__KET____DOT__u_core__DOT__u_timer__DOT__next_tick_q,
            &root.board__DOT__gen_core__BRA__3__KET____DOT__u_core__DOT__u_timer__DOT__next_tick_q,
        };
        *counters.at(top_->core_i) += static_cast<uint32_t>(periods * period_ticks);
    } else if (limit == UINT64_MAX) {
        return;
    }
    now_ += periods * period_clocks;
}

void Board::advance(uint64_t limit)
{
    if (!hardware_.every_clock && idle_clocks_ >= settling_clocks && limit > now_ + 1)
        skip(limit - (limit != UINT64_MAX));
    clock();
}

Status Board::status() const
{
    return static_cast<Status>(top_->status_o);
}

uint8_t Board::error() const
{
    return top_->error_o;
}

bool Board::clip_waits() const
{
    return top_->clip_waits_o;
}

bool Board::finished() const
{
    return status() == parked && top_->park_o && idle_clocks_ >= settling_clocks / 2;
}

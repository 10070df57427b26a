// A frame memory behind an Avalon-MM port with bursts. Reads and writes share one bandwidth, and a
// read's first word comes a fixed latency after its request at the earliest.
#ifndef TESTS_CORE_MEMORY_MODEL_H
#define TESTS_CORE_MEMORY_MODEL_H

#include "ports.h"

#include <array>
#include <deque>
#include <unordered_map>

class FrameMemory
{
  public:
    FrameMemory(uint32_t bytes, uint32_t latency_clocks, const Pace &pace, const Pace &requests)
        : bytes_(bytes), latency_clocks_(latency_clocks), pace_(pace), requests_(requests)
    {
    }

    // Call before each rising edge.
    template <typename Module> void drive(Module &module, uint64_t now)
    {
        const bool open = pace_.opens();
        const bool answers = open && !answers_.empty() && answers_.front().due <= now;
        module.mem_readdatavalid_i = answers;
        module.mem_readdata_i = answers ? answers_.front().word : garbage;
        if (answers) {
            answers_.pop_front();
            pace_.pass();
        }

        const Request request{module.mem_read_o != 0, module.mem_write_o != 0, module.mem_address_o,
                              module.mem_burstcount_o,
                              module.mem_write_o ? module.mem_writedata_o : 0};
        require(!held_ || request == last_, "a memory request changed while it had to wait");
        const bool room = request.writes ? open && !answers : answers_.size() < most_waiting_words;
        const bool taken = requests_.opens() && room;
        module.mem_waitrequest_i = !taken;
        held_ = !taken && (request.reads || request.writes);
        last_ = request;
        if (taken && request.reads)
            read(request, now);
        if (taken && request.writes)
            write(request);
    }

    void reset()
    {
        answers_.clear();
        beats_left_ = 0;
        held_ = false;
    }

  private:
    static constexpr uint32_t word_bytes = 8;
    static constexpr size_t page_words = 512;
    static constexpr size_t most_waiting_words = 128;
    static constexpr uint64_t garbage = 0xDEADBEEFA5C3F00D;

    struct Request {
        bool reads;
        bool writes;
        uint32_t address;
        uint32_t words;
        uint64_t data;

        bool operator==(const Request &other) const
        {
            return reads == other.reads && writes == other.writes && address == other.address &&
                   words == other.words && data == other.data;
        }
    };

    struct Answer {
        uint64_t due;
        uint64_t word;
    };

    size_t begin_burst(const Request &request)
    {
        require(request.reads != request.writes && !beats_left_, "memory bursts overlapped");
        require(request.words >= 1 && request.words <= 16 && request.address % word_bytes == 0,
                "a memory burst had a wrong length or alignment");
        const size_t first = request.address / word_bytes;
        require(first + request.words <= bytes_ / word_bytes, "a burst went beyond the memory");
        return first;
    }

    // Only the pages that are used take room, since pictures lie at the memory's far end.
    uint64_t &word_at(size_t address)
    {
        const auto [page, is_new] = pages_.try_emplace(address / page_words);
        if (is_new)
            page->second.fill(garbage);
        return page->second[address % page_words];
    }

    void read(const Request &request, uint64_t now)
    {
        const size_t first = begin_burst(request);
        for (size_t i = 0; i < request.words; i++)
            answers_.push_back({now + latency_clocks_, word_at(first + i)});
    }

    void write(const Request &request)
    {
        if (!beats_left_) {
            write_at_ = begin_burst(request);
            beats_left_ = request.words;
        }
        word_at(write_at_++) = request.data;
        beats_left_--;
        pace_.pass();
    }

    uint32_t bytes_;
    uint32_t latency_clocks_;
    Pace pace_;
    Pace requests_;
    std::unordered_map<size_t, std::array<uint64_t, page_words>> pages_;
    std::deque<Answer> answers_;
    Request last_{};
    bool held_ = false;
    size_t write_at_ = 0;
    uint32_t beats_left_ = 0;
};

#endif

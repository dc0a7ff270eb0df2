// All that the window sees of the plug-in. Each call only copies atomic words, so the audio thread never waits for it.
#pragma once

#include <array>
#include <atomic>
#include <cstring>

#include "DistrhoPlugin.hpp"
#include "generated.hpp"

namespace rtsynth {

// The newest gauges, for one writer and any readers. A reader that is overtaken only draws a wrong point.
class GaugeRing {
public:
    static constexpr uint32_t KEPT = 1024;
    static constexpr double EVERY_S = 0.008;  // about a pixel of the trace

    void write(const DeskGauges& gauges) {
        const uint32_t number = written.load(std::memory_order_relaxed);
        float words[WORDS];
        std::memcpy(words, &gauges, sizeof words);
        for (size_t n = 0; n < WORDS; ++n) slots[number % KEPT][n].store(words[n], std::memory_order_relaxed);
        written.store(number + 1, std::memory_order_release);
    }

    uint32_t count() const { return written.load(std::memory_order_acquire); }

    DeskGauges read(uint32_t number) const {
        float words[WORDS];
        for (size_t n = 0; n < WORDS; ++n) words[n] = slots[number % KEPT][n].load(std::memory_order_relaxed);
        DeskGauges gauges;
        std::memcpy(&gauges, words, sizeof words);
        return gauges;
    }

private:
    static constexpr size_t WORDS = sizeof(DeskGauges) / sizeof(float);
    static_assert(std::atomic<float>::is_always_lock_free);
    std::array<std::array<std::atomic<float>, WORDS>, KEPT> slots{};
    std::atomic<uint32_t> written{0};
};

// Its functions are virtual because an LV2's window is in another library.
class Watched : public DISTRHO::Plugin {
public:
    using Plugin::Plugin;
    float getParameterValue(uint32_t index) const override = 0;
    void setParameterValue(uint32_t index, float value) override = 0;
    virtual const char* presetName(int place) const = 0;  // null if the place is empty

    // An LV2's port does not follow MIDI, so it may hold this value already. That would pass for the host repeating it.
    void insistOn(uint32_t index, float value) {
        setParameterValue(index, getParameterValue(index));
        setParameterValue(index, value);
    }

    GaugeRing gauges;
};

}  // namespace rtsynth

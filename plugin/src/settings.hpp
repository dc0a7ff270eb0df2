// The parameters' values, which any thread may read or write.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>

#include "packing.hpp"
#include "product.hpp"

namespace rtsynth {

class Settings {
public:
    Settings() { restore({}); }

    float value(int index) const { return values[index]; }
    float atRest(int index) const { return fromHost[index]; }
    void move(int index, float value) { values[index] = allowed(index, value); }

    // False if the host only repeats itself. An LV2 port goes on saying what it said before MIDI moved the value,
    // where other hosts follow MIDI and may echo it.
    bool set(int index, float value, bool hostFollows) {
        value = allowed(index, value);
        if (value == (hostFollows ? values : fromHost)[index]) return false;
        values[index] = fromHost[index] = value;
        return true;
    }

    std::string saved() const {
        std::string body;
        for (int index = 0; index < PARAMETER_COUNT; ++index) {
            if (index != STATUS) body += entry(SPECS[index].symbol, bytesOf(value(index)) + bytesOf(atRest(index)));
        }
        return body;
    }

    // A parameter that `state` lacks takes its default.
    void restore(Entries state) {
        for (int index = 0; index < PARAMETER_COUNT; ++index) {
            float pair[] = {initialOf(index), initialOf(index)};
            take(state[SPECS[index].symbol], pair);
            values[index] = allowed(index, pair[0]);
            fromHost[index] = allowed(index, pair[1]);
        }
    }

private:
    static constexpr float ROUNDING = 1e-6f;  // of a range: what a host loses by keeping a value as its share of that

    static float allowed(int index, float value) {
        const Spec& spec = SPECS[index];
        const bool isDefault = std::abs(value - initialOf(index)) < ROUNDING * (spec.highest - spec.lowest);
        if (isDefault || std::isnan(value)) return initialOf(index);
        return std::clamp(spec.isWhole ? std::round(value) : value, spec.lowest, spec.highest);
    }

    std::array<std::atomic<float>, PARAMETER_COUNT> values, fromHost;
};

}  // namespace rtsynth

// The finished sounds, each of which is a value for many parameters.
#pragma once

#include "controls.hpp"

namespace rtsynth {

// A host keeps a value as its share of the range, and gives it back a little changed.
inline bool isPlaying(const Sound& sound, const Values& values) {
    constexpr float ROUNDING = 1e-4;
    for (size_t n = 0; n < std::size(SOUND_PARAMETERS); ++n) {
        const int parameter = SOUND_PARAMETERS[n];
        const float gap = shareOf(parameter, values[parameter]) - shareOf(parameter, sound.values[n]);
        if (std::abs(gap) > ROUNDING) return false;
    }
    return true;
}

// What `values` become. A drone that the player caught rings on.
inline Values inSound(const Sound& sound, Values values) {
    for (const Sound& last : SOUNDS) {
        if (last.holds && isPlaying(last, values)) values[HOLD] = 0;
    }
    for (size_t n = 0; n < std::size(SOUND_PARAMETERS); ++n) values[SOUND_PARAMETERS[n]] = sound.values[n];
    if (sound.holds) values[HOLD] = 1;
    return values;
}

}  // namespace rtsynth

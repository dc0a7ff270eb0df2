// How "rtsynth Keys", the instrument, differs from the effect.
#pragma once

#include "DistrhoPluginInfo.h"
#include "generated.hpp"

namespace rtsynth {

constexpr bool HAS_INPUT = DISTRHO_PLUGIN_NUM_INPUTS > 0;

constexpr float initialOf(int index) { return index == KEYBOARD && !HAS_INPUT ? KEYBOARD_PLAY : SPECS[index].initial; }

// The value of the first place in a stand's parameter. A harmony's has "none" before it.
constexpr int firstValueOf(size_t stand) { return stand > 0; }
static_assert(NONE == -firstValueOf(1));

}  // namespace rtsynth

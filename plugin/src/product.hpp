// How "rtsynth Keys", the instrument, differs from the effect.
#pragma once

#include "DistrhoPluginInfo.h"
#include "generated.hpp"

namespace rtsynth {

constexpr bool HAS_INPUT = DISTRHO_PLUGIN_NUM_INPUTS > 0;

constexpr float initialOf(int index) { return index == KEYBOARD && !HAS_INPUT ? KEYBOARD_PLAY : SPECS[index].initial; }

}  // namespace rtsynth

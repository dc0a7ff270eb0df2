// Where everything lies, in the pixels of an ordinary screen. The instrument has no input, so no stage and no source.
#pragma once

#include <vector>

#include "controls.hpp"
#include "watched.hpp"

namespace rtsynth {

constexpr float WIDTH = DISTRHO_UI_DEFAULT_WIDTH, HEIGHT = DISTRHO_UI_DEFAULT_HEIGHT, EDGE = 16;
constexpr float HEADING_HEIGHT = 26;
constexpr Box ICON{EDGE, 12, 32, 32}, TITLE{58, 12, 190, 32}, STATUS_LINE{260, 12, WIDTH - 260 - EDGE, 32};
constexpr Box STAGE_BOX{EDGE, 54, 504, 276};
constexpr Box PRESETS = HAS_INPUT ? Box{536, 80, 288, 250} : Box{EDGE, 80, WIDTH - 2 * EDGE, 316};
constexpr Box SOURCES{EDGE, 364, 604, 34}, INPUTS{644, 364, 180, 34};
constexpr Box KNOBS{EDGE, 413, WIDTH - 2 * EDGE, 98};

struct Heading {
    Box over;
    const char* words;
};

inline std::vector<Heading> headings() {
    if (!HAS_INPUT) return {{PRESETS, "You hear"}};
    return {{PRESETS, "You hear"}, {SOURCES, "You play"}, {INPUTS, "Input"}};
}

// Keys have no vibrato of their own to scale.
inline std::vector<Knob> knobs() {
    std::vector<Knob> all;
    for (const auto& [parameter, name] : MAIN_CONTROLS) {
        const Box box = KNOBS.cell(all.size(), std::size(MAIN_CONTROLS), 1);
        all.push_back({box, parameter == VIBRATO_SCALE && !HAS_INPUT ? VIBRATO_DEPTH : parameter, name});
    }
    return all;
}

inline void addChoices(std::vector<Button>& all, int parameter, Box row) {
    const int count = SPECS[parameter].highest + 1;
    for (int value = 0; value < count; ++value) {
        all.push_back({row.cell(value, count, 1), parameter, value, capital(SPECS[parameter].labels[value])});
    }
}

// Every preset that the instance holds, the player's own too, by name. More of them make the buttons smaller.
inline std::vector<Button> buttons(const Watched& plugin) {
    std::vector<Button> all;
    for (int place = 0; place < PLACES; ++place) {
        if (const char* name = plugin.presetName(place)) all.push_back({{}, PRESET, place, capital(name)});
    }
    std::stable_sort(all.begin(), all.end(), [](const auto& one, const auto& other) { return one.name < other.name; });
    const int count = all.size(), columns = !HAS_INPUT ? 5 : count > 24 ? 4 : 3;
    const int rows = (count + columns - 1) / columns;
    for (int n = 0; n < count; ++n) all[n].box = PRESETS.cell(n, columns, rows, rows > 6 ? GAP / 2 : GAP);
    if (HAS_INPUT) {
        addChoices(all, SOURCE, SOURCES);
        addChoices(all, INPUT_CHANNEL, INPUTS);
    }
    return all;
}

}  // namespace rtsynth

// Where everything lies, in the pixels of an ordinary screen. The instrument has no input, so no stage and no source.
#pragma once

#include <vector>

#include "controls.hpp"
#include "watched.hpp"

namespace rtsynth {

constexpr float WIDTH = DISTRHO_UI_DEFAULT_WIDTH, HEIGHT = DISTRHO_UI_DEFAULT_HEIGHT, EDGE = 16;
constexpr float HEADING_HEIGHT = 26;
constexpr Box ICON{EDGE, 12, 32, 32}, TITLE{58, 12, 190, 32}, STATUS_LINE{260, 12, WIDTH - 260 - EDGE, 32};
constexpr Box SOUND_LIST{EDGE, 80, 140, HEIGHT - 80 - EDGE};
constexpr float LEFT = 172, ACROSS = WIDTH - LEFT - EDGE;  // of all the rest
constexpr Box STAGE_BOX{LEFT, 54, 376, 316};
constexpr Box STANDS = HAS_INPUT ? Box{564, 54, 416, 32} : Box{LEFT, 54, ACROSS, 32};
constexpr Box PRESETS{STANDS.x, 94, STANDS.width, HAS_INPUT ? 276 : 342};
constexpr int PRESET_COLUMNS = 5, LEAST_PRESET_ROWS = 6;  // a family's heading takes a row
constexpr Box SOURCES{LEFT, 404, 640, 34}, INPUTS{828, 404, 152, 34};
constexpr Box KNOBS{LEFT, 453, ACROSS, 204};
constexpr int KNOB_COLUMNS = 8, KNOB_ROWS = 2;  // the last cell is the drone's
constexpr int NO_PARAMETER = -1;

struct Heading {
    Box over;
    const char* words;
};

struct Choices {
    std::vector<Heading> headings;
    std::vector<Button> buttons;
};

// Keys have no vibrato of their own to scale, and no string.
inline std::vector<Knob> knobs() {
    std::vector<Knob> all;
    for (const auto& [parameter, name] : MAIN_CONTROLS) {
        const Box box = KNOBS.cell(all.size(), KNOB_COLUMNS, KNOB_ROWS);
        const Knob usual{box, parameter == VIBRATO_SCALE && !HAS_INPUT ? VIBRATO_DEPTH : parameter, name};
        all.push_back(parameter == DRY_LEVEL && !HAS_INPUT ? Knob{box, RELEASE, "Release"} : usual);
    }
    return all;
}

inline Button soundButton(int number) {
    return {SOUND_LIST.cell(number, 1, std::size(SOUNDS)), NO_PARAMETER, number, SOUNDS[number].name};
}

// It names the stand's preset, and gives the instruments' buttons to that stand.
inline Button standButton(int stand, const Watched& plugin, const Values& values) {
    const int place = values[STAND_PARAMETERS[stand]] - firstValueOf(stand);
    const char* name = place == NONE ? "add one" : plugin.presetName(place) ? plugin.presetName(place) : "empty";
    const Box box = STANDS.cell(stand, std::size(STAND_PARAMETERS), 1);
    return {box, NO_PARAMETER, stand, std::to_string(stand + 1) + ": " + capital(name)};
}

inline Button holdButton() {
    const Box cell = KNOBS.cell(KNOB_COLUMNS * KNOB_ROWS - 1, KNOB_COLUMNS, KNOB_ROWS);
    return {{cell.x, cell.y + 3 * GAP, cell.width, cell.height - 6 * GAP}, HOLD, 1, "Hold"};
}

inline void addChoices(std::vector<Button>& all, int parameter, Box row) {
    const int count = SPECS[parameter].highest + 1;
    for (int value = 0; value < count; ++value) {
        const char* name = parameter == SOURCE ? SOURCE_NAMES[value] : SPECS[parameter].labels[value];
        all.push_back({row.cell(value, count, 1), parameter, value, capital(name)});
    }
}

using Families = std::array<std::vector<Button>, std::size(FAMILY_NAMES)>;

// Every preset that the instance holds, the player's own too, by name.
inline Families families(const Watched& plugin, int stand) {
    Families all;
    for (int place = 0; place < PLACES; ++place) {
        const char* name = plugin.presetName(place);
        if (!name) continue;
        all[FAMILY_OF_PLACE[place]].push_back({{}, STAND_PARAMETERS[stand], place + firstValueOf(stand), capital(name)});
    }
    const auto isBefore = [](const Button& one, const Button& other) { return one.name < other.name; };
    for (auto& family : all) std::stable_sort(family.begin(), family.end(), isBefore);
    return all;
}

// Down the columns. A family that fits under the last one goes there. Returns how many cells that takes.
inline int layOut(const Families& all, int columns, int rows, Choices& choices) {
    int next = 0;
    const auto cell = [&] {
        const int index = next++;
        return PRESETS.cell(index % rows * columns + index / rows, columns, rows, rows > 7 ? GAP / 2 : GAP * 3 / 4);
    };
    choices = {};
    for (size_t family = 0; family < all.size(); ++family) {
        if (all[family].empty()) continue;
        if (next % rows + int(all[family].size()) >= rows) next += (rows - next % rows) % rows;
        const Box heading = cell();
        const Box under{heading.x, heading.bottom() + GAP / 2, heading.width, 0};
        choices.headings.push_back({under, FAMILY_NAMES[family]});
        for (Button button : all[family]) {
            if (next % rows == 0) ++next;
            button.box = cell();
            choices.buttons.push_back(button);
        }
    }
    return next;
}

// More presets make the buttons smaller.
inline Choices choicesOf(const Watched& plugin, int stand) {
    const Families all = families(plugin, stand);
    Choices choices;
    const auto fits = [&](int columns, int rows) { return layOut(all, columns, rows, choices) <= columns * rows; };
    for (int rows = LEAST_PRESET_ROWS; !fits(PRESET_COLUMNS, rows) && !fits(PRESET_COLUMNS + 1, rows);) ++rows;
    choices.headings.push_back({SOUND_LIST, "Sounds"});
    choices.buttons.push_back(holdButton());
    if (HAS_INPUT) {
        choices.headings.insert(choices.headings.end(), {{SOURCES, "You play"}, {INPUTS, "Input"}});
        addChoices(choices.buttons, SOURCE, SOURCES);
        addChoices(choices.buttons, INPUT_CHANNEL, INPUTS);
    }
    return choices;
}

}  // namespace rtsynth

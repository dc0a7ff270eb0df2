// How a knob and a button look, and what a knob says.
#pragma once

#include <array>

#include "look.hpp"
#include "product.hpp"

namespace rtsynth {

using Values = std::array<float, PARAMETER_COUNT>;

struct Knob {
    Box box;
    int parameter;
    const char* name;
};

struct Button {
    Box box;
    int parameter, value;
    std::string name;

    bool operator==(const Button& other) const { return value == other.value && name == other.name; }
};

inline std::string capital(std::string name) {
    if (!name.empty() && 'a' <= name[0] && name[0] <= 'z') name[0] += 'A' - 'a';
    return name;
}

inline float shareOf(int parameter, float value) {
    const Spec& spec = SPECS[parameter];
    if (spec.isByOctaves) return std::log(value / spec.lowest) / std::log(spec.highest / spec.lowest);
    return (value - spec.lowest) / (spec.highest - spec.lowest);
}

inline float valueAt(int parameter, float share) {
    const Spec& spec = SPECS[parameter];
    if (spec.isByOctaves && 0 < share && share < 1) return spec.lowest * std::pow(spec.highest / spec.lowest, share);
    const float value = spec.lowest + std::clamp(share, 0.0f, 1.0f) * (spec.highest - spec.lowest);
    return spec.isWhole ? std::round(value) : value;
}

// Without printf, whose decimal mark is the host's.
inline std::string decimal(float value, int places) {
    const long unit = std::lround(std::pow(10, places)), whole = std::lround(std::abs(value) * unit);
    const std::string digits = std::to_string(whole / unit), sign = value < 0 && whole ? "-" : "";
    return sign + (places ? digits + "." + std::to_string(unit + whole % unit).substr(1) : digits);
}

inline std::string wordsFor(int parameter, const Values& values) {
    const Spec& spec = SPECS[parameter];
    const int step = values[parameter] - spec.lowest;
    if (parameter == HARMONY_1 || parameter == HARMONY_2) return HARMONY_LABELS[int(values[SCALE])][step];
    if (spec.labels[0]) return spec.labels[step];
    if ((parameter == DRY_LEVEL || parameter == FILTER_HZ) && values[parameter] == spec.initial) return "off";
    const bool isCoarse = spec.isWhole || spec.highest >= 1000;
    const std::string number = decimal(values[parameter], isCoarse ? 0 : *spec.unit ? 1 : 2);
    return *spec.unit ? number + " " + spec.unit : number;
}

inline void draw(Pen& pen, const Knob& knob, const Values& values, bool isInHand) {
    constexpr float RADIUS = 24, CAP = 17, FIRST_ANGLE = 0.75 * M_PI, SWEEP = 1.5 * M_PI;
    const Box& box = knob.box;
    const float x = box.middleX(), y = box.middleY() + 3;  // the arc is open below
    const auto angleOf = [&](float value) { return FIRST_ANGLE + SWEEP * shareOf(knob.parameter, value); };
    const auto arc = [&](float from, float to, unsigned rgb) {
        pen.beginPath();
        pen.arc(x, y, RADIUS, std::min(from, to), std::max(from, to), Pen::CW);
        stroke(pen, rgb, 4);
    };
    const float angle = angleOf(values[knob.parameter]), usual = angleOf(initialOf(knob.parameter));
    arc(FIRST_ANGLE, FIRST_ANGLE + SWEEP, LINE);
    if (angle != usual) arc(usual, angle, GLOW);
    fill(pen, {x - CAP, y - CAP, 2 * CAP, 2 * CAP}, STAGE_LINE, CAP);
    pen.beginPath();
    pen.moveTo(x + 0.3f * CAP * std::cos(angle), y + 0.3f * CAP * std::sin(angle));
    pen.lineTo(x + 0.85f * CAP * std::cos(angle), y + 0.85f * CAP * std::sin(angle));
    stroke(pen, isInHand ? GLOW : INK, 3);
    writeBold(pen, {box.x, box.y, box.width, TEXT}, knob.name, TEXT, INK);
    write(pen, {box.x, box.bottom() - TEXT, box.width, TEXT}, wordsFor(knob.parameter, values), SMALL_TEXT, SOFT);
}

inline void draw(Pen& pen, const Button& button, bool isChosen, bool isUnderPointer) {
    const Box& box = button.box;
    panel(pen, box, isChosen ? GLOW : CARD, isChosen || isUnderPointer ? GLOW : LINE);
    const float size = std::min(std::clamp(box.width / 7, TEXT - 1, TEXT), 0.7f * box.height);
    write(pen, box.narrowed(GAP / 2), button.name, size, isChosen ? ON_GLOW : INK);
}

}  // namespace rtsynth

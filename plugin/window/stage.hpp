// What the engine hears: the pitch trace, the tuner and the meters.
#pragma once

#include <cstring>
#include <vector>

#include "look.hpp"
#include "watched.hpp"

namespace rtsynth {

class Stage {
public:
    explicit Stage(Box box)
        : box(box), screen{box.x + NAMES_WIDTH, box.y, box.width - NAMES_WIDTH - SIDE_WIDTH, box.height} {}

    // False if the picture would be the same.
    bool catchUp(const GaugeRing& ring) {
        const uint32_t count = ring.count();
        if (count == seen) return false;
        seen = count;
        const bool wasBlank = isBlank();
        points.resize(screen.width - GAP);
        for (size_t n = 0; n < points.size(); ++n) points[n] = ring.read(count - points.size() + n);
        followNotes();
        return !(wasBlank && isBlank());
    }

    void draw(Pen& pen) const {
        const DeskGauges now = points.empty() ? DeskGauges{} : points.back();
        const Box side{screen.right() + 2 * GAP, box.y, SIDE_WIDTH - 4 * GAP, box.height};
        panel(pen, box, STAGE, STAGE_LINE);
        fill(pen, {screen.right(), box.y, 1, box.height}, STAGE_LINE);
        drawNotes(pen);
        drawPitches(pen);
        drawTuner(pen, {side.x, side.y + 40, side.width, 100}, now.tuner_key);
        drawMeter(pen, {side.x, side.bottom() - 80, side.width, 20}, "In", now.input_peak);
        drawMeter(pen, {side.x, side.bottom() - 54, side.width, 20}, "Out", now.output_peak);
    }

private:
    static constexpr float NAMES_WIDTH = 38, SIDE_WIDTH = 130;
    static constexpr float LEAST_SPAN = 14, MARGIN = 1.5, LEAP = 0.8;  // semitones. The line breaks at a leap
    static constexpr float FOLLOW = 0.12;                              // of the way to the notes in view, each time
    static constexpr float IN_TUNE_CENTS = 5, METER_DB = 60, QUIETEST = 0.001, CLIPPING = 0.99;
    static constexpr int OCTAVE = std::size(NOTE_NAMES);

    static std::string noteName(int key) { return NOTE_NAMES[key % OCTAVE] + std::to_string(key / OCTAVE - 1); }
    float yOf(float key) const { return box.y + box.height * (highest - key) / (highest - lowest); }

    bool isBlank() const {
        return std::all_of(points.begin(), points.end(), [](const DeskGauges& point) {
            return point.tuner_key == 0 && std::max(point.input_peak, point.output_peak) < QUIETEST;
        });
    }

    void followNotes() {
        float low = INFINITY, high = 0;
        for (const DeskGauges& point : points) {
            for (const float key : point.keys) {
                if (key > 0) low = std::min(low, key - MARGIN), high = std::max(high, key + MARGIN);
            }
        }
        if (high == 0) return;
        const float spare = std::max(0.0f, LEAST_SPAN - (high - low)) / 2;
        lowest = std::min(lowest + FOLLOW * (low - spare - lowest), low + MARGIN / 2);  // no note is ever out of view
        highest = std::max(highest + FOLLOW * (high + spare - highest), high - MARGIN / 2);
    }

    void drawNotes(Pen& pen) const {
        const bool isCrowded = yOf(0) - yOf(1) < SMALL_TEXT;
        for (int key = std::max(0.0f, std::ceil(lowest)); key <= highest; ++key) {
            const std::string name = noteName(key);
            const float y = std::round(yOf(key));
            if (name[1] == '#' || y < box.y + GAP || y > box.bottom() - GAP) continue;
            fill(pen, {screen.x, y, screen.width, 1}, STAGE_LINE);
            if (isCrowded && !std::strchr("CEG", name[0])) continue;
            write(pen, {box.x, y, NAMES_WIDTH, 0}, name, SMALL_TEXT, SOFT);
        }
    }

    void drawPitches(Pen& pen) const {
        pen.scissor(screen.x, screen.y, screen.width, screen.height);
        pen.beginPath();
        for (size_t voice = 0; voice < MAX_VOICES; ++voice) {
            for (size_t n = 1; n < points.size(); ++n) {
                const float key = points[n].keys[voice], last = points[n - 1].keys[voice];
                if (key <= 0) continue;
                if (n > 1 && std::abs(key - last) < LEAP) {
                    pen.lineTo(screen.x + n, yOf(key));
                } else {
                    pen.moveTo(screen.x + n, yOf(key));
                }
            }
        }
        stroke(pen, GLOW, 2.5);
        pen.resetScissor();
    }

    static void drawTuner(Pen& pen, Box at, float key) {
        const int cents = std::lround(100 * (key - std::round(key)));
        const std::string words = (cents > 0 ? "+" : "") + std::to_string(cents) + " cents";
        const float dialY = at.y + 64;
        writeBold(pen, {at.x, at.y, at.width, 44}, key > 0 ? noteName(std::lround(key)) : "–", 46, INK);
        fill(pen, {at.x, dialY - 1, at.width, 2}, LINE);
        fill(pen, {at.middleX() - 1, dialY - GAP, 2, 2 * GAP}, SOFT);
        write(pen, {at.x, dialY + 24, at.width, 0}, key > 0 ? words : "no note", SMALL_TEXT, SOFT);
        const Box needle{at.middleX() + at.width * cents / 100 - 6, dialY - 6, 12, 12};
        if (key > 0) fill(pen, needle, std::abs(cents) <= IN_TUNE_CENTS ? GOOD : GLOW, 6);
    }

    static void drawMeter(Pen& pen, Box at, const char* name, float peak) {
        Box bar{at.x + 30, at.middleY() - 4, at.width - 30, 8};
        write(pen, at, name, SMALL_TEXT, SOFT, Pen::ALIGN_LEFT);
        fill(pen, bar, STAGE_LINE, 4);
        if (peak <= QUIETEST) return;
        bar.width *= std::min(1 + 20 * std::log10(peak) / METER_DB, 1.0f);
        fill(pen, bar, peak >= CLIPPING ? CLIPPED : GOOD, 4);
    }

    const Box box, screen;
    std::vector<DeskGauges> points;  // one a pixel, the newest last
    uint32_t seen = 0;
    float lowest = 60, highest = 77;  // the keys in view
};

}  // namespace rtsynth

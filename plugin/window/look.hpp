// The page's dark colours, and the few shapes that the window is drawn with.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "NanoVG.hpp"

namespace rtsynth {

using DGL_NAMESPACE::Color;
using Pen = DGL_NAMESPACE::NanoVG;

constexpr unsigned PAPER = 0x100d0a, CARD = 0x211b16, LINE = 0x453a2f, INK = 0xf4ebdf, SOFT = 0xb3a594;
constexpr unsigned STAGE = 0x1b1612, STAGE_LINE = 0x342b23, GLOW = 0xffb454, ON_GLOW = 0x231b13;
constexpr unsigned GOOD = 0x7fd69a, WARNING = 0xff9c8a, CLIPPED = 0xff5d47;
constexpr float LEAST_TEXT = 11, SMALL_TEXT = 13, TEXT = 16, GAP = 8, CORNER = 9;

struct Box {
    float x, y, width, height;

    float right() const { return x + width; }
    float bottom() const { return y + height; }
    float middleX() const { return x + width / 2; }
    float middleY() const { return y + height / 2; }
    Box narrowed(float by) const { return {x + by, y, width - 2 * by, height}; }
    bool holds(float atX, float atY) const { return x <= atX && atX < right() && y <= atY && atY < bottom(); }

    // Of a grid that fills it, row by row.
    Box cell(int index, int columns, int rows, float gap = GAP) const {
        const float stepX = (width + gap) / columns, stepY = (height + gap) / rows;
        return {x + index % columns * stepX, y + index / columns * stepY, stepX - gap, stepY - gap};
    }
};

inline Color colour(unsigned rgb) { return Color(int(rgb >> 16), int(rgb >> 8 & 0xFF), int(rgb & 0xFF)); }

inline void fill(Pen& pen, Box box, unsigned rgb, float corner = 0) {
    pen.beginPath();
    pen.roundedRect(box.x, box.y, box.width, box.height, corner);
    pen.fillColor(colour(rgb));
    pen.fill();
}

inline void stroke(Pen& pen, unsigned rgb, float width) {
    pen.strokeColor(colour(rgb));
    pen.strokeWidth(width);
    pen.lineCap(Pen::ROUND);
    pen.lineJoin(Pen::ROUND);
    pen.stroke();
}

inline void panel(Pen& pen, Box box, unsigned inside, unsigned edge) {
    const float x = std::round(box.x) + 0.5f, y = std::round(box.y) + 0.5f;  // so that the edge is one sharp pixel
    const Box sharp{x, y, std::round(box.right()) - x - 0.5f, std::round(box.bottom()) - y - 0.5f};
    fill(pen, sharp, inside, std::min(CORNER, box.height / 4));
    stroke(pen, edge, 1);
}

// One line. If it would not fit it is made smaller, and then cut short.
inline void write(Pen& pen, Box box, std::string words, float size, unsigned rgb, int side = Pen::ALIGN_CENTER) {
    if (words.empty()) return;
    DGL_NAMESPACE::Rectangle<float> bounds;
    const auto width = [&] { return pen.textBounds(0, 0, words.c_str(), nullptr, bounds); };
    for (pen.fontSize(size); width() > box.width && size > LEAST_TEXT;) pen.fontSize(--size);
    for (std::string kept = words; width() > box.width && !kept.empty(); words = kept + "…") {
        while (kept.size() > 1 && (kept.back() & 0xC0) == 0x80) kept.pop_back();  // the rest of a letter in UTF-8
        kept.pop_back();
    }
    pen.textAlign(side | Pen::ALIGN_MIDDLE);
    pen.fillColor(colour(rgb));
    const float x = side == Pen::ALIGN_LEFT ? box.x : side == Pen::ALIGN_RIGHT ? box.right() : box.middleX();
    pen.text(x, box.middleY(), words.c_str(), nullptr);
}

// DPF's font has one weight.
inline void writeBold(Pen& pen, Box box, const std::string& words, float size, unsigned rgb,
                      int side = Pen::ALIGN_CENTER) {
    for (const float shift : {0.0f, size / 30}) {
        pen.save();
        pen.translate(shift, 0);
        write(pen, box, words, size, rgb, side);
        pen.restore();
    }
}

// The curve of web/src/icon.svg.
inline void drawIcon(Pen& pen, Box box) {
    constexpr float CURVES[][6] = {{11, 22, 10, 12, 14, 12}, {16, 12, 16, 15, 17.5, 15}, {19, 15, 19, 10, 21, 10},
                                   {23, 10, 23, 15, 24.5, 15}, {26, 15, 26, 12, 28, 12}};
    panel(pen, box, CARD, LINE);
    pen.save();
    pen.translate(box.x, box.y);
    pen.beginPath();
    pen.moveTo(4, 22);
    pen.lineTo(7, 22);
    for (const auto& to : CURVES) pen.bezierTo(to[0], to[1], to[2], to[3], to[4], to[5]);
    stroke(pen, GLOW, 2.5);
    pen.restore();
}

}  // namespace rtsynth

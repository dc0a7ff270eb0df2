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
constexpr float SMALL_TEXT = 12, TEXT = 15, GAP = 8, CORNER = 9;

struct Box {
    float x, y, width, height;

    float right() const { return x + width; }
    float bottom() const { return y + height; }
    float middleX() const { return x + width / 2; }
    float middleY() const { return y + height / 2; }
    bool holds(float atX, float atY) const { return x <= atX && atX < right() && y <= atY && atY < bottom(); }

    // Of a grid that fills it, row by row.
    Box cell(int index, int columns, int rows) const {
        const float stepX = (width + GAP) / columns, stepY = (height + GAP) / rows;
        return {x + index % columns * stepX, y + index / columns * stepY, stepX - GAP, stepY - GAP};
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
    fill(pen, box, inside, CORNER);
    stroke(pen, edge, 1);
}

// One line, made smaller if it would not fit.
inline void write(Pen& pen, Box box, const std::string& words, float size, unsigned rgb, int side = Pen::ALIGN_CENTER) {
    if (words.empty()) return;
    DGL_NAMESPACE::Rectangle<float> bounds;
    pen.fontSize(size);
    pen.fontSize(size * std::min(1.0f, box.width / pen.textBounds(0, 0, words.c_str(), nullptr, bounds)));
    pen.textAlign(side | Pen::ALIGN_MIDDLE);
    pen.fillColor(colour(rgb));
    const float x = side == Pen::ALIGN_LEFT ? box.x : side == Pen::ALIGN_RIGHT ? box.right() : box.middleX();
    pen.text(x, box.middleY(), words.c_str(), nullptr);
}

}  // namespace rtsynth

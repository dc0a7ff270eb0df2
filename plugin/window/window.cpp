// The window as DPF sees it: the pointer, the host's gestures, and when to draw.

#include <chrono>

#include "DistrhoUI.hpp"
#include "layout.hpp"
#include "stage.hpp"

namespace rtsynth {

class Face : public DISTRHO::UI {
public:
    Face() : UI(WIDTH, HEIGHT), plugin(*static_cast<const Watched*>(getPluginInstancePointer())) {
        loadSharedResources();
        for (int index = 0; index < PARAMETER_COUNT; ++index) values[index] = polled[index] = plugin.getParameterValue(index);
        if (getScaleFactor() != 1) uiScaleFactorChanged(getScaleFactor());
    }

    ~Face() override { letGo(); }

protected:
    void parameterChanged(uint32_t index, float value) override {
        if (index >= PARAMETER_COUNT || index == STATUS || !std::isfinite(value)) return;
        show(index, valueAt(index, shareOf(index, value)));
    }

    void stateChanged(const char*, const char*) override {}  // polling finds what a project has brought
    void uiScaleFactorChanged(double factor) override { setSize(WIDTH * factor, HEIGHT * factor); }

    // An LV2's host does not say when MIDI moves a parameter, so they are polled too.
    void uiIdle() override {
        if (Clock::now() < drawnAt + FRAME) return;
        for (int index = 0; index < PARAMETER_COUNT; ++index) {
            const float value = plugin.getParameterValue(index);
            if (std::exchange(polled[index], value) != value) show(index, value);
        }
        if (HAS_INPUT && stage.catchUp(plugin.gauges)) repaint();
    }

    void onNanoDisplay() override {
        drawnAt = Clock::now();
        rtsynth::fill(*this, {0, 0, float(getWidth()), float(getHeight())}, PAPER);
        scale(zoom(), zoom());
        fontFace(NANOVG_DEJAVU_SANS_TTF);
        drawWords();
        if (HAS_INPUT) stage.draw(*this);
        for (const Button& each : buttons(plugin)) draw(*this, each, values[each.parameter] == each.value, isOver(each.box));
        for (const Knob& each : dials) draw(*this, each, values, held ? held == &each : isOver(each.box));
    }

    bool onMouse(const MouseEvent& event) override {
        if (event.button != DGL_NAMESPACE::kMouseButtonLeft) return false;
        point(event.pos);
        letGo();
        if (!event.press) return true;
        for (const Button& button : buttons(plugin)) {
            if (isOver(button.box)) edit(button.parameter, button.value);
        }
        if (const Knob* knob = knobUnderPointer()) press(*knob, event.time);
        return true;
    }

    bool onMotion(const MotionEvent& event) override {
        const float lastY = pointerY;
        point(event.pos);
        if (!held) return false;
        const float travel = event.mod & DGL_NAMESPACE::kModifierShift ? FINE_TRAVEL : TRAVEL;
        heldShare = std::clamp(heldShare + (lastY - pointerY) / travel, 0.0f, 1.0f);
        if (pointerY != lastY) pressed = nullptr;
        send(held->parameter, valueAt(held->parameter, heldShare));
        return true;
    }

    bool onScroll(const ScrollEvent& event) override {
        point(event.pos);
        const Knob* knob = knobUnderPointer();
        if (!knob || held) return false;
        const int parameter = knob->parameter;
        wheel += event.delta.getY();
        const float notches = std::trunc(wheel), value = values[parameter];
        wheel -= notches;
        const float share = SPECS[parameter].isWhole ? shareOf(parameter, value + notches) : shareOf(parameter, value) + notches * NOTCH;
        edit(parameter, valueAt(parameter, share));
        return true;
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr auto FRAME = std::chrono::milliseconds(30);
    static constexpr float TRAVEL = 200, FINE_TRAVEL = 1600;  // pixels of dragging for a whole range
    static constexpr float NOTCH = 0.02;                      // of a range, for each of the wheel's
    static constexpr uint DOUBLE_CLICK_MS = 400;

    float zoom() const { return std::min(getWidth() / WIDTH, getHeight() / HEIGHT); }
    bool isOver(Box box) const { return box.holds(pointerX, pointerY); }

    void point(DGL_NAMESPACE::Point<double> at) {
        pointerX = at.getX() / zoom();
        pointerY = at.getY() / zoom();
        repaint();
    }

    const Knob* knobUnderPointer() const {
        const auto found = std::find_if(dials.begin(), dials.end(), [this](const Knob& knob) { return isOver(knob.box); });
        return found == dials.end() ? nullptr : &*found;
    }

    // From here to `letGo` is one gesture, which the host can undo as a whole.
    void press(const Knob& knob, uint timeMs) {
        editParameter(knob.parameter, true);
        if (pressed == &knob && timeMs - pressedMs < DOUBLE_CLICK_MS) send(knob.parameter, initialOf(knob.parameter));
        held = pressed = &knob;
        pressedMs = timeMs;
        heldShare = shareOf(knob.parameter, values[knob.parameter]);
    }

    void letGo() {
        if (held) editParameter(std::exchange(held, nullptr)->parameter, false);
    }

    void edit(int parameter, float value) {
        if (value == values[parameter]) return;
        editParameter(parameter, true);
        send(parameter, value);
        editParameter(parameter, false);
    }

    void send(int parameter, float value) {
        if (value != values[parameter]) setParameterValue(parameter, value);
        show(parameter, value);
    }

    void show(int parameter, float value) {
        if (std::exchange(values[parameter], value) != value) repaint();
    }

    void drawWords() {
        const bool isWell = values[STATUS] == PLAYING;
        const std::string status = isWell && values[BYPASS] ? "Bypassed" : wordsFor(STATUS, values);
        write(*this, TITLE, DISTRHO_PLUGIN_NAME, 26, INK, ALIGN_LEFT);
        write(*this, STATUS_LINE, status, TEXT, isWell ? SOFT : WARNING, ALIGN_RIGHT);
        for (const auto& [over, words] : headings()) {
            write(*this, {over.x, over.y - HEADING_HEIGHT, over.width, HEADING_HEIGHT - 4}, words, TEXT, INK, ALIGN_LEFT);
        }
    }

    const Watched& plugin;
    const std::vector<Knob> dials = knobs();
    Stage stage{STAGE_BOX};
    Values values, polled;
    Clock::time_point drawnAt;
    float pointerX = 0, pointerY = 0, heldShare = 0, wheel = 0;
    const Knob *held = nullptr, *pressed = nullptr;
    uint pressedMs = 0;
};

}  // namespace rtsynth

namespace DISTRHO {

UI* createUI() { return new rtsynth::Face; }

}  // namespace DISTRHO

// The window as DPF sees it: the pointer, the host's gestures, and when to draw.

#include <chrono>
#include <utility>

#include "DistrhoPluginUtils.hpp"
#include "DistrhoUI.hpp"
#include "layout.hpp"
#include "sounds.hpp"
#include "stage.hpp"

namespace rtsynth {

class Face : public DISTRHO::UI {
public:
    Face() : UI(WIDTH, HEIGHT), plugin(*static_cast<Watched*>(getPluginInstancePointer())) {
        loadSharedResources();
        for (int index = 0; index < PARAMETER_COUNT; ++index) polled[index] = plugin.getParameterValue(index);
        values = polled;
    }

    ~Face() override { letGo(); }

protected:
    // All is polled instead, since an LV2's host does not know when MIDI has moved a parameter.
    void parameterChanged(uint32_t, float) override {}
    void stateChanged(const char*, const char*) override {}

    void uiScaleFactorChanged(double factor) override { setSize(WIDTH * factor, HEIGHT * factor); }

    void uiIdle() override {
        if (Clock::now() < polledAt + FRAME) return;
        polledAt = Clock::now();
        for (int index = 0; index < PARAMETER_COUNT; ++index) {
            if (held && held->parameter == index) continue;
            const float value = plugin.getParameterValue(index);
            if (std::exchange(polled[index], value) != value) show(index, value);
        }
        const Choices before = std::exchange(choices, choicesOf(plugin, stand));
        if (before.buttons != choices.buttons) repaint();  // a project has brought its own presets
        if (HAS_INPUT && stage.catchUp(plugin.gauges)) repaint();
    }

    void onNanoDisplay() override {
        rtsynth::fill(*this, {0, 0, float(getWidth()), float(getHeight())}, PAPER);
        scale(zoom(), zoom());
        fontFace(NANOVG_DEJAVU_SANS_TTF);
        drawWords();
        if (HAS_INPUT) stage.draw(*this);
        for (int n = 0; n < SOUND_COUNT; ++n) drawButton(soundButton(n), isPlaying(SOUNDS[n], values));
        for (int n = 0; n < STAND_COUNT; ++n) drawButton(standButton(n, plugin, values), n == stand);
        for (const Button& each : choices.buttons) drawButton(each, values[each.parameter] == each.value);
        for (const Knob& each : dials) draw(*this, each, values, held ? held == &each : isOver(each.box));
    }

    bool onMouse(const MouseEvent& event) override {
        if (event.button != DGL_NAMESPACE::kMouseButtonLeft) return false;
        point(event.pos);
        letGo();
        if (!event.press) return true;
        pressButtons();
        if (const Knob* knob = knobUnderPointer()) press(*knob, event.time);
        return true;
    }

    bool onMotion(const MotionEvent& event) override {
        const float lastY = pointerY;
        point(event.pos);
        if (!held || pointerY == lastY) return false;
        const float travel = event.mod & DGL_NAMESPACE::kModifierShift ? FINE_TRAVEL : TRAVEL;
        heldShare = std::clamp(heldShare + (lastY - pointerY) / travel, 0.0f, 1.0f);
        if (std::abs(pointerY - pressedY) > TREMOR) pressed = nullptr;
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
        const float step = SPECS[parameter].isWhole ? shareOf(parameter, SPECS[parameter].lowest + 1) : NOTCH;
        if (notches) edit(parameter, valueAt(parameter, shareOf(parameter, value) + notches * step));
        return true;
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr auto FRAME = std::chrono::milliseconds(30);
    static constexpr float TRAVEL = 200, FINE_TRAVEL = 1600;  // pixels of dragging for a whole range
    static constexpr float NOTCH = 0.02;                      // of a range, for each of the wheel's
    static constexpr float TREMOR = 3;                        // pixels that a hand may move in a double click
    static constexpr uint DOUBLE_CLICK_MS = 400;
    static constexpr int SOUND_COUNT = std::size(SOUNDS), STAND_COUNT = std::size(STAND_PARAMETERS);

    float zoom() const { return std::min(getWidth() / WIDTH, getHeight() / HEIGHT); }
    bool isOver(Box box) const { return box.holds(pointerX, pointerY); }

    void point(DGL_NAMESPACE::Point<double> at) {
        pointerX = at.getX() / zoom();
        pointerY = at.getY() / zoom();
        repaint();
    }

    const Knob* knobUnderPointer() const {
        for (const Knob& knob : dials) {
            if (isOver(knob.box)) return &knob;
        }
        return nullptr;
    }

    // A harmony's preset and the drone are turned off by a second press.
    void pressButtons() {
        for (const auto& [box, parameter, value, name] : choices.buttons) {
            const bool mayBeOff = parameter == HOLD || (stand > 0 && parameter == STAND_PARAMETERS[stand]);
            if (isOver(box)) edit(parameter, mayBeOff && values[parameter] == value ? 0 : value);
        }
        for (int n = 0; n < SOUND_COUNT; ++n) {
            if (isOver(soundButton(n).box)) choose(SOUNDS[n]);
        }
        for (int n = 0; n < STAND_COUNT; ++n) {
            if (isOver(standButton(n, plugin, values).box)) choices = choicesOf(plugin, stand = n);
        }
    }

    void choose(const Sound& sound) {
        const Values wanted = inSound(sound, values);
        for (int index = 0; index < PARAMETER_COUNT; ++index) edit(index, wanted[index]);
    }

    // From here to `letGo` is one gesture, which the host can undo as a whole.
    void press(const Knob& knob, uint timeMs) {
        const bool isSecond = std::exchange(pressed, nullptr) == &knob && timeMs - pressedMs < DOUBLE_CLICK_MS;
        if (isSecond) return edit(knob.parameter, initialOf(knob.parameter));
        editParameter(knob.parameter, true);
        held = pressed = &knob;
        pressedMs = timeMs;
        pressedY = pointerY;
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
        if (value == values[parameter]) return;
        if (isLv2) plugin.insistOn(parameter, value);
        setParameterValue(parameter, value);
        show(parameter, value);
    }

    void show(int parameter, float value) {
        if (std::exchange(values[parameter], value) != value) repaint();
    }

    void drawButton(const Button& button, bool isChosen) { draw(*this, button, isChosen, !held && isOver(button.box)); }

    void drawWords() {
        const bool isWell = values[STATUS] == PLAYING;
        const std::string status = isWell && values[BYPASS] ? "Bypassed" : wordsFor(STATUS, values);
        drawIcon(*this, ICON);
        writeBold(*this, TITLE, DISTRHO_PLUGIN_NAME, 28, INK, ALIGN_LEFT);
        if (!isWell) panel(*this, STATUS_LINE, CARD, WARNING);
        if (!isWell) write(*this, STATUS_LINE.narrowed(GAP), status, TEXT, WARNING);
        if (isWell) write(*this, STATUS_LINE, status, TEXT, SOFT, ALIGN_RIGHT);
        for (const auto& [over, words] : choices.headings) {
            const Box line{over.x, over.y - HEADING_HEIGHT, over.width, HEADING_HEIGHT - 4};
            writeBold(*this, line, words, TEXT, INK, ALIGN_LEFT);
        }
    }

    const bool isLv2 = std::strcmp(DISTRHO::getPluginFormatName(), "LV2") == 0;
    Watched& plugin;
    int stand = 0;  // whose preset the instruments' buttons choose
    Choices choices = choicesOf(plugin, stand);
    const std::vector<Knob> dials = knobs();
    Stage stage{STAGE_BOX};
    Values values, polled;
    Clock::time_point polledAt;
    float pointerX = 0, pointerY = 0, pressedY = 0, heldShare = 0, wheel = 0;
    const Knob *held = nullptr, *pressed = nullptr;
    uint pressedMs = 0;
};

}  // namespace rtsynth

namespace DISTRHO {

UI* createUI() { return new rtsynth::Face; }

}  // namespace DISTRHO

// The plug-in as DPF sees it: parameters, state, MIDI and buffers. All sound is made by the kernel in native/insert.py.

#include "DistrhoPlugin.hpp"
#include "DistrhoPluginUtils.hpp"
#include "extra/Base64.hpp"
#include "insert.hpp"
#include "settings.hpp"
#include "watched.hpp"

namespace rtsynth {

using namespace DISTRHO;

class Revoicer : public Watched {
public:
    // A dummy instance only describes the plug-in, and must not write this computer's presets into the bundle.
    Revoicer() : Watched(PARAMETER_COUNT, 0, 1), presets(isDummyInstance() ? "" : ownFolder()) {
        insert.desk.letter.shares_channels = isVst3;
    }

    String programName(int program) const {
        const String number(program + 1);
        const int place = PLACE_OF_PROGRAM[program & 0x7F];
        return place == NONE ? number : number + " " + presetLists[0][place].label;
    }

    const char* presetName(int place) const override {
        const Preset* preset = presets.at(place);
        return preset ? preset->name.c_str() : nullptr;
    }

protected:
    const char* getLabel() const override { return HAS_INPUT ? "rtsynth" : "rtsynth_keys"; }
    const char* getMaker() const override { return "rtsynth"; }
    const char* getDescription() const override {
        return HAS_INPUT ? "Play a bowed string and hear another instrument" : "rtsynth's instruments, from MIDI keys";
    }
    const char* getLicense() const override { return "MIT"; }
    uint32_t getVersion() const override { return d_version(VERSION[0], VERSION[1], VERSION[2]); }
    int64_t getUniqueId() const override { return d_cconst('R', 't', HAS_INPUT ? 'S' : 'K', 'y'); }

    void initAudioPort(bool isInput, uint32_t index, AudioPort& port) override {
        port.groupId = kPortGroupStereo;
        Plugin::initAudioPort(isInput, index, port);
    }

    void initParameter(uint32_t index, Parameter& parameter) override {
        if (index == BYPASS) return parameter.initDesignation(kParameterDesignationBypass);
        const Spec& spec = SPECS[index];
        parameter.symbol = spec.symbol;
        parameter.name = parameter.shortName = spec.name;
        parameter.description = spec.description;
        parameter.unit = spec.unit;
        parameter.ranges = ParameterRanges(initialOf(index), spec.lowest, spec.highest);
        parameter.hints = index == STATUS ? kParameterIsOutput : kParameterIsAutomatable;
        if (spec.isWhole) parameter.hints |= kParameterIsInteger;
        if (spec.isWhole && spec.highest == 1) parameter.hints |= kParameterIsBoolean;
        if (spec.isByOctaves) parameter.hints |= kParameterIsLogarithmic;
        if (spec.labels[0]) list(spec, parameter.enumValues);
        for (size_t stand = 0; stand < presetLists.size(); ++stand) {
            if (int(index) != STAND_PARAMETERS[stand]) continue;
            presetLists[stand] = parameter.enumValues.values + firstValueOf(stand);
            namePresets();
        }
    }

    float getParameterValue(uint32_t index) const override {
        return index == STATUS ? float(status()) : settings.value(index);
    }

    void setParameterValue(uint32_t index, float value) override {
        if (index >= PARAMETER_COUNT || index == STATUS) return;
        if (settings.set(index, value, !isLv2) && !awaitsPorts) stateStatus = PLAYING;
    }

    void initState(uint32_t, State& state) override {
        state.key = state.label = "state";
        state.hints = kStateIsBase64Blob | kStateIsOnlyForDSP;
    }

    // A state that could not be read is saved again as it came, until the player changes something.
    String getState(const char*) const override {
        if (stateStatus != PLAYING) return unread;
        const std::string body = settings.saved() + presets.saved(places());
        const std::string packed = header(body) + body;
        return String::asBase64(packed.data(), packed.size());
    }

    void setState(const char*, const char* text) override {
        const std::vector<uint8_t> decoded = d_getChunkFromBase64String(text);
        const Bytes packed(reinterpret_cast<const char*>(decoded.data()), decoded.size());
        const Entries state = unpack(packed);
        const bool isRead = !state.empty() && presets.restore(state);
        if (!isRead) presets.restore({});
        settings.restore(isRead ? state : Entries());
        namePresets();
        unread = isRead ? "" : text;
        awaitsPorts = isLv2;
        ignoredPrograms = isVst3 ? std::size(PLACE_OF_PROGRAM) : 0;
        const bool isLater = !isRead && (isNewer(packed) || Presets::holdsALaterOne(state));
        stateStatus = isRead || !*text ? PLAYING : isLater ? NEWER_STATE : DAMAGED_STATE;
    }

    void activate() override { insert.restart(getSampleRate()); }

    void run(const float** inputs, float** outputs, uint32_t frames, const MidiEvent* events, uint32_t count) override {
        awaitsPorts = false;
        uint32_t done = 0;
        for (const MidiEvent* event = events; event < events + count; ++event) {
            if (event->frame > done) done = play(inputs, outputs, done, std::min(event->frame, frames));
            obey(*event);
        }
        play(inputs, outputs, done, frames);
        if (frames > 0) ignoredPrograms = 0;  // a stopped VST3 host sends MIDI with no frames
    }

private:
    static bool isFormat(const char* name) { return std::strcmp(getPluginFormatName(), name) == 0; }

    static void list(const Spec& spec, ParameterEnumerationValues& choices) {
        choices.count = spec.highest + 1;
        choices.restrictedMode = true;
        choices.values = new ParameterEnumerationValue[choices.count];
        for (int value = 0; value < choices.count; ++value) {
            choices.values[value] = ParameterEnumerationValue(value, spec.labels[value]);
        }
    }

    // DPF can give a VST3 host only ASCII.
    void namePresets() {
        const auto isShown = [this](unsigned char letter) { return !isVst3 || letter < 0x80; };
        for (int place = 0; place < PLACES; ++place) {
            const Preset* preset = presets.at(place);
            const bool isNamed = preset && std::all_of(preset->name.begin(), preset->name.end(), isShown);
            for (ParameterEnumerationValue* list : presetLists) {
                if (list) list[place].label = isNamed ? preset->name.c_str() : SPECS[PRESET].labels[place];
            }
        }
    }

    Places places() const {
        Places all;
        for (size_t stand = 0; stand < all.size(); ++stand) {
            all[stand] = int(settings.value(STAND_PARAMETERS[stand])) - firstValueOf(stand);
        }
        return all;
    }

    Status status() const {
        if (!Insert::playsAt(getSampleRate())) return BAD_RATE;
        return stateStatus != PLAYING ? stateStatus.load() : presets.statusOf(places());
    }

    void layDesk() {
        for (int index = 0; index < PARAMETER_COUNT; ++index) insert.desk.asked[index] = settings.value(index);
        insert.loadEngine();
    }

    // A host may give the same buffer as input and as output, so all sound goes through the desk.
    uint32_t play(const float** inputs, float** outputs, uint32_t start, uint32_t end) {
        if (start == end) return end;
        Desk& desk = insert.desk;
        layDesk();
        insert.loadPresets(presets.choose(places()));
        if (desk.has_new_engine) playPiece(start, 0);  // which finds `room`
        while (start < end) {
            const uint32_t size = std::min<int64_t>(end - start, desk.room);
            bringIn(inputs, start, size);
            playPiece(start + size - 1, size);
            takeOut(outputs, start, size);
            showGauges(size);
            start += size;
        }
        return end;
    }

    // On a mono track the second channel, in or out, is null.
    void bringIn(const float** inputs, uint32_t start, uint32_t size) {
        Desk& desk = insert.desk;
        for (uint32_t n = 0; n < size; ++n) {
            desk.left[n] = HAS_INPUT ? inputs[0][start + n] : 0;
            desk.right[n] = HAS_INPUT && inputs[1] ? inputs[1][start + n] : desk.left[n];
        }
    }

    void takeOut(float** outputs, uint32_t start, uint32_t size) const {
        const Desk& desk = insert.desk;
        for (uint32_t n = 0; n < size; ++n) {
            outputs[0][start + n] = outputs[1] ? desk.left[n] : (desk.left[n] + desk.right[n]) / 2;
            if (outputs[1]) outputs[1][start + n] = desk.right[n];
        }
    }

    void showGauges(uint32_t size) {
        if ((samplesToGauges -= size) > 0) return;
        samplesToGauges += GaugeRing::EVERY_S * getSampleRate();
        gauges.write(insert.desk.gauges);
    }

    void playPiece([[maybe_unused]] uint32_t lastFrame, uint32_t size) {
        insert.play(size);
#if DISTRHO_PLUGIN_WANT_MIDI_OUTPUT
        const DeskOutbox& outbox = insert.desk.outbox;
        for (const auto* event = outbox.events; event < outbox.events + outbox.count; ++event) {
            const uint8_t* data = event->message;
            writeMidiEvent({lastFrame, event->length, {data[0], data[1], data[2], 0}, nullptr});
        }
#endif
    }

    void obey(const MidiEvent& event) {
        if (event.size == 0) return;
        layDesk();
        const DeskLetter& letter = insert.answer(event.data, event.size);
        for (const auto* each = letter.moves; each < letter.moves + letter.move_count; ++each) {
            move(each->parameter, each->is_to_rest ? settings.atRest(each->parameter) : each->value);
        }
        if (letter.program != NONE) obeyProgram(letter.program);
    }

    void obeyProgram(int program) {
        const int place = PLACE_OF_PROGRAM[program];
        if (program >= ignoredPrograms && place != NONE && presets.at(place)) move(PRESET, place);
    }

    void move(int index, float value) {
        if (value == settings.value(index)) return;
        settings.move(index, value);
        stateStatus = PLAYING;
        if (!isLv2) requestParameterValueChange(index, value);
    }

    const bool isLv2 = isFormat("LV2"), isVst3 = isFormat("VST3");
    Presets presets;
    Settings settings;
    Insert insert;
    std::array<ParameterEnumerationValue*, std::size(STAND_PARAMETERS)> presetLists{};  // DPF's own, from place 0
    String unread;
    double samplesToGauges = 0;
    std::atomic<Status> stateStatus{PLAYING};
    std::atomic<bool> awaitsPorts{false};  // after a state, an LV2's ports are read again: that is not the player
    // A VST3 host may select the first program as it inserts a plug-in, and the one it remembers as it restores one.
    std::atomic<int> ignoredPrograms{isVst3 ? 1 : 0};
};

}  // namespace rtsynth

namespace DISTRHO {

Plugin* createPlugin() { return new rtsynth::Revoicer; }

// For the VST3, as plugin/patches/ mends it.
String programName(const void* plugin, int program) {
    return static_cast<const rtsynth::Revoicer*>(plugin)->programName(program);
}

}  // namespace DISTRHO

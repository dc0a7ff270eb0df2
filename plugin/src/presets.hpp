// One instance's presets by place: built in, from the user's folder, or from the project, which outranks both.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <list>

#include "packing.hpp"

namespace rtsynth {

// A table is floats, and whole numbers that read as tiny ones. An overflow would silence the engine for good.
inline bool isSane(Bytes field) {
    for (float number; take(field, number);) {
        if (!(std::abs(number) < LARGEST_NUMBER)) return false;
    }
    return true;
}

// Never changed once made, so the audio thread may read it while a project loads. A field that it lacks has a default.
struct Preset {
    const std::string packed;
    std::string name;
    const char* fields[std::size(RATES_HZ)][std::size(TABLE_FIELDS)];
    bool isWhole = true, isLater = false;  // later than this release's model

    explicit Preset(Bytes bytes) : packed(bytes) {
        Entries entries = unpack(packed);
        name = entries["name"];
        uint32_t model = 1;
        take(entries["model"], model);
        isLater = isNewer(packed) || model > MODEL;
        entries.merge(unpack({reinterpret_cast<const char*>(DEFAULT_FIELDS), sizeof DEFAULT_FIELDS}));
        for (size_t rate = 0; rate < std::size(RATES_HZ); ++rate) {
            for (size_t index = 0; index < std::size(TABLE_FIELDS); ++index) {
                const Field& field = TABLE_FIELDS[index];
                const std::string atRate = field.name + ("@" + std::to_string(RATES_HZ[rate]));
                const Bytes data = entries[entries.count(atRate) ? atRate : field.name];
                fields[rate][index] = data.data();
                isWhole &= !isLater && data.size() == field.size && isSane(data);
            }
        }
    }
};

// For the lead and each harmony voice. A harmony's may be null, or NONE.
using Lineup = std::array<const Preset*, std::size(STAND_PARAMETERS)>;
using Places = std::array<int, std::size(STAND_PARAMETERS)>;

// By the same rule as rtsynth/daw/shelf.py. Empty if there is no home.
inline std::filesystem::path ownFolder() {
#ifdef _WIN32
    const wchar_t* settings = _wgetenv(L"LOCALAPPDATA");
#else
    const char* settings = std::getenv("XDG_CONFIG_HOME");
#endif
    if (settings && *settings) return std::filesystem::path(settings) / "rtsynth/plugin";
    const char* home = std::getenv("HOME");
#ifdef __APPLE__
    return home ? std::filesystem::path(home) / "Library/Application Support/rtsynth/plugin" : "";
#else
    return home ? std::filesystem::path(home) / ".config/rtsynth/plugin" : "";
#endif
}

class Presets {
public:
    explicit Presets(const std::filesystem::path& folder) {
        faults.fill(EMPTY_PRESET);
        const Bytes builtIn(reinterpret_cast<const char*>(BUILT_IN_PRESETS), sizeof BUILT_IN_PRESETS);
        for (const auto& [place, packed] : unpack(builtIn)) installed[std::stoi(place)] = keep(packed);
        for (const Slot& slot : SLOTS) {
            if (!folder.empty()) install(slot.place, folder / slot.fileName);
        }
        restore({});
    }

    const Preset* at(int place) const { return places[place]; }

    Status statusOf(const Places& chosen) const {
        for (const int place : chosen) {
            if (place != NONE && !at(place)) return faults[place];
        }
        return PLAYING;
    }

    // For the audio thread. A harmony whose place is empty has no preset of its own.
    Lineup choose(const Places& chosen) {
        Lineup lineup{chooseLead(chosen[0])};
        for (size_t stand = 1; stand < chosen.size(); ++stand) {
            if (chosen[stand] != NONE && (lineup[stand] = at(chosen[stand]))) isUsed[chosen[stand]] = true;
        }
        return lineup;
    }

    // Every preset that has been played, since automation may return to it.
    std::string saved(const Places& chosen) const {
        std::string body = entry("playing", bytesOf(int32_t(playing)));
        for (int place = 0; place < PLACES; ++place) {
            const bool isChosen = std::count(chosen.begin(), chosen.end(), place);
            if (at(place) && (isUsed[place] || isChosen)) body += entry(key(place), at(place)->packed);
        }
        return body;
    }

    static bool holdsALaterOne(Entries state) {
        for (int place = 0; place < PLACES; ++place) {
            if (state.count(key(place)) && Preset(state[key(place)]).isLater) return true;
        }
        return false;
    }

    // Changes nothing, and returns false, if any preset in `state` is not whole.
    bool restore(Entries state) {
        auto restored = installed;
        for (int place = 0; place < PLACES; ++place) {
            if (state.count(key(place)) && !(restored[place] = keep(state[key(place)]))) return false;
        }
        for (int place = 0; place < PLACES; ++place) {
            places[place] = restored[place];
            isUsed[place] = state.count(key(place));
        }
        int32_t place = FIRST_PLACE;
        take(state["playing"], place);
        playing = std::clamp(place, 0, PLACES - 1);
        return true;
    }

private:
    static constexpr int FIRST_PLACE = int(SPECS[PRESET].initial);
    static std::string key(int place) { return "preset." + std::to_string(place); }

    // An empty place leaves the last preset playing.
    const Preset* chooseLead(int place) {
        for (const int candidate : {place, playing.load(), FIRST_PLACE}) {
            if (const Preset* preset = at(candidate)) {
                playing = candidate;
                isUsed[candidate] = true;
                return preset;
            }
        }
        return installed[FIRST_PLACE];
    }

    void install(int place, const std::filesystem::path& path) {
        std::error_code ignored;
        if (!std::filesystem::is_regular_file(path, ignored)) return;
        std::ifstream file(path, std::ios::binary);
        std::string packed(LARGEST_PRESET_BYTES, '\0');
        packed.resize(file.read(packed.data(), packed.size()).gcount());
        installed[place] = keep(packed);
        faults[place] = !installed[place] && Preset(packed).isLater ? NEWER_PRESET : DAMAGED_PRESET;
    }

    // Null unless it is whole. It then lasts as long as the instance, since the audio thread may be reading it.
    const Preset* keep(Bytes packed) {
        for (const Preset& preset : kept) {
            if (preset.packed == packed) return &preset;
        }
        if (kept.emplace_back(packed).isWhole) return &kept.back();
        kept.pop_back();
        return nullptr;
    }

    std::list<Preset> kept;
    std::array<const Preset*, PLACES> installed{};
    std::array<Status, PLACES> faults;
    std::array<std::atomic<const Preset*>, PLACES> places{};
    std::array<std::atomic<bool>, PLACES> isUsed{};
    std::atomic<int> playing{FIRST_PLACE};
};

}  // namespace rtsynth

// Owns the memory of native/insert.py's kernel, and copies prepared engines and preset tables into it.
// Only the constructor allocates; all else is for the audio thread.
#pragma once

#include <memory>

#include "presets.hpp"
#include "processor.hpp"

namespace rtsynth {

class Insert {
    struct alignas(64) Memory {
        Desk desk;
        char rest[INSERT_BYTES - sizeof(Desk)];
    };
    const std::unique_ptr<Memory> memory = std::make_unique<Memory>();

public:
    Desk& desk = memory->desk;

    Insert() {
        pageIn(PAGES, sizeof PAGES);
        pageIn(IMAGES, sizeof IMAGES);
    }

    static size_t rateIndex(double rateHz) {
        const auto isNear = [=](int usualHz) { return std::abs(rateHz - usualHz) < 1.0; };
        return std::find_if(std::begin(RATES_HZ), std::end(RATES_HZ), isNear) - std::begin(RATES_HZ);
    }
    static bool playsAt(double rateHz) { return rateIndex(rateHz) < std::size(RATES_HZ); }

    // Forgets all sound and ends the keys, at the next `loadEngine`.
    void restart(double rateHz) {
        rate = rateIndex(rateHz);
        desk.is_dry = !playsAt(rateHz);
        desk.has_new_engine = desk.has_old_keys = isStale = true;
        loaded = {};
    }

    // Brings the engine in line with the source and voices on the desk. MPE zones and bend ranges outlast a restart.
    void loadEngine() {
        if (desk.is_dry) return;
        const size_t source = desk.asked[SOURCE], voices = desk.asked[VOICES];
        const size_t wanted = (rate * SOURCE_COUNT + source) * MAX_VOICES + voices - 1;
        if (!isStale && wanted == image) return;
        static_assert(ANALYSIS_OFFSET == 0);
        image = wanted;
        copyImage(!hasKeys ? IMAGE_BYTES : isStale ? KEYS_OFFSET : ANALYSIS_BYTES);
        desk.has_new_analysis = !desk.has_new_engine;
        isStale = false;
        hasKeys = true;
    }

    void loadPresets(const Lineup& wanted) {
        if (desk.is_dry || wanted == loaded) return;
        for (size_t stand = 0; stand < wanted.size(); ++stand) {
            if (wanted[stand] && wanted[stand] != loaded[stand]) copyTable(*wanted[stand], stand);
            *at(LINEUP_OFFSET + NAMED_OFFSET + stand) = wanted[stand] != nullptr;
        }
        loaded = wanted;
        desk.has_new_preset = true;
    }

    const DeskLetter& answer(const uint8_t* message, uint32_t length) {
        std::copy_n(message, std::size(desk.letter.message), desk.letter.message);
        desk.letter.length = length;
        play(0);
        return desk.letter;
    }

    void play(uint32_t size) {
        desk.size = size;
        kernel(memory.get());
    }

private:
    // So that the audio thread does not wait for the disk.
    static void pageIn(const volatile unsigned char* data, size_t size) {
        for (size_t at = 0; at < size; at += PAGE_BYTES) static_cast<void>(data[at]);
    }

    char* at(size_t offset) { return reinterpret_cast<char*>(memory.get()) + offset; }

    void copyImage(size_t size) {
        const unsigned char* number = IMAGES + image * PAGES_AN_IMAGE * sizeof(uint16_t);
        for (size_t done = 0; done < size; done += PAGE_BYTES, number += sizeof(uint16_t)) {
            const unsigned char* page = PAGES + (number[0] | number[1] << 8) * PAGE_BYTES;
            std::memcpy(at(ENGINE_OFFSET + done), page, std::min(PAGE_BYTES, size - done));
        }
    }

    void copyTable(const Preset& preset, size_t stand) {
        char* const table = at(LINEUP_OFFSET + TABLES_OFFSET + stand * TABLE_BYTES);
        const char* const* data = preset.fields[rate];
        for (const Field& field : TABLE_FIELDS) std::memcpy(table + field.offset, *data++, field.size);
    }

    Kernel* const kernel = fastestKernel();
    Lineup loaded{};
    size_t rate = 0, image = 0;
    bool isStale = true, hasKeys = false;
};

}  // namespace rtsynth

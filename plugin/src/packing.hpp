// Named entries under a format number and a checksum, as rtsynth/daw/packing.py writes them. Presets and the state
// are both stored so. Every system that the plug-in is built for is little-endian.
#pragma once

#include <array>
#include <cstring>
#include <map>
#include <string>
#include <string_view>

#include "generated.hpp"

namespace rtsynth {

using Bytes = std::string_view;
using Entries = std::map<std::string, Bytes>;
constexpr size_t HEADER_BYTES = sizeof MAGIC + 2 * sizeof(uint32_t);

template <typename T>
std::string bytesOf(const T& value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
}

// Takes `value` off the front of `bytes`, if there are enough of them.
template <typename T>
bool take(Bytes& bytes, T& value) {
    if (bytes.size() < sizeof value) return false;
    std::memcpy(&value, bytes.data(), sizeof value);
    bytes.remove_prefix(sizeof value);
    return true;
}

inline bool takePiece(Bytes& bytes, Bytes& piece) {
    uint32_t length;
    if (!take(bytes, length) || length > bytes.size()) return false;
    piece = bytes.substr(0, length);
    bytes.remove_prefix(length);
    return true;
}

inline uint32_t crc32(Bytes bytes) {
    static constexpr auto STEPS = [] {
        std::array<uint32_t, 256> steps{};
        for (uint32_t byte = 0; byte < steps.size(); ++byte) {
            steps[byte] = byte;
            for (int bit = 0; bit < 8; ++bit) steps[byte] = steps[byte] >> 1 ^ (steps[byte] & 1 ? 0xEDB88320 : 0);
        }
        return steps;
    }();
    uint32_t sum = ~0u;
    for (unsigned char byte : bytes) sum = STEPS[(sum ^ byte) & 0xFF] ^ sum >> 8;
    return ~sum;
}

inline std::string header(Bytes body) { return bytesOf(MAGIC) + bytesOf(FORMAT) + bytesOf(crc32(body)); }

inline std::string entry(const std::string& name, const std::string& data) {
    return bytesOf(uint32_t(name.size())) + name + bytesOf(uint32_t(data.size())) + data;
}

inline bool isNewer(Bytes packed) {
    std::array<char, sizeof MAGIC> magic;
    uint32_t format;
    return take(packed, magic) && take(packed, format) && bytesOf(magic) == bytesOf(MAGIC) && format > FORMAT;
}

// The entries point into `packed`. There are none if it is damaged, or in another format.
inline Entries unpack(Bytes packed) {
    if (packed.size() < HEADER_BYTES) return {};
    Bytes body = packed.substr(HEADER_BYTES), name, data;
    if (packed.substr(0, HEADER_BYTES) != header(body)) return {};
    Entries entries;
    while (!body.empty()) {
        if (!takePiece(body, name) || !takePiece(body, data)) return {};
        entries[std::string(name)] = data;
    }
    return entries;
}

}  // namespace rtsynth

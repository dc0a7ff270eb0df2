// Picks the build of the kernel that suits this processor. native/objects.py makes them.
#pragma once

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace rtsynth {

using Kernel = void(void* insert);

#ifdef __x86_64__
extern "C" Kernel rtsynth_play_sse4, rtsynth_play_avx2, rtsynth_play_avx512;

inline Kernel* fastestKernel() {
    constexpr unsigned YMM_STATE = 0x06, ZMM_STATE [[maybe_unused]] = 0xE6;  // the registers that the system must save
    const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
    unsigned vendor, basic, extended, saved, a, b, c, d;
    __cpuid(0, a, vendor, c, d);
    __cpuid(1, a, b, basic, d);
    if (!has(basic, bit_OSXSAVE | bit_AVX | bit_FMA | bit_MOVBE | bit_F16C)) return rtsynth_play_sse4;
    __cpuid_count(7, 0, a, extended, c, d);
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has(extended, bit_AVX2 | bit_BMI | bit_BMI2) || !has(saved, YMM_STATE)) return rtsynth_play_sse4;
#ifdef __APPLE__
    return rtsynth_play_avx2;
#else
    const bool isWide = has(extended, bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL);
    // Many of Intel's processors slow down for 512-bit vectors.
    return isWide && has(saved, ZMM_STATE) && vendor == signature_AMD_ebx ? rtsynth_play_avx512 : rtsynth_play_avx2;
#endif
}
#elif defined(__APPLE__)
extern "C" Kernel rtsynth_play_apple;

inline Kernel* fastestKernel() { return rtsynth_play_apple; }
#else
extern "C" Kernel rtsynth_play_arm;

inline Kernel* fastestKernel() { return rtsynth_play_arm; }
#endif

}  // namespace rtsynth

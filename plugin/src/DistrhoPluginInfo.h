// Projects find the plug-in by these names. In a VST3, each of latency, programs and a window would also renumber
// every parameter.
#pragma once

#define DISTRHO_PLUGIN_NAME "rtsynth"
#define DISTRHO_PLUGIN_URI "urn:rtsynth:rtsynth"
#define DISTRHO_PLUGIN_CLAP_ID "rtsynth.rtsynth"

#define DISTRHO_PLUGIN_NUM_INPUTS 2
#define DISTRHO_PLUGIN_NUM_OUTPUTS 2
#define DISTRHO_PLUGIN_IS_RT_SAFE 1
#define DISTRHO_PLUGIN_WANT_MIDI_INPUT 1
#define DISTRHO_PLUGIN_WANT_MIDI_OUTPUT 1
#define DISTRHO_PLUGIN_WANT_STATE 1
#define DISTRHO_PLUGIN_WANT_FULL_STATE 1
#define DISTRHO_PLUGIN_WANT_PARAMETER_VALUE_CHANGE_REQUEST 1
#define DISTRHO_PLUGIN_MINIMUM_BUFFER_SIZE 32768  // bytes of LV2 events a block: a second of four voices' MPE

#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:SpectralPlugin"
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Fx|Pitch Shift|Stereo"
#define DISTRHO_PLUGIN_CLAP_FEATURES "audio-effect", "pitch-shifter", "stereo"

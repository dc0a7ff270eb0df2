// Projects find the plug-ins by these names. In a VST3, each of latency, programs and a window without direct access
// would also renumber every parameter.
#pragma once

#ifdef RTSYNTH_KEYS
#define DISTRHO_PLUGIN_NAME "rtsynth Keys"
#define DISTRHO_PLUGIN_URI "urn:rtsynth:keys"
#define DISTRHO_PLUGIN_CLAP_ID "rtsynth.keys"
#define DISTRHO_PLUGIN_IS_SYNTH 1
#define DISTRHO_PLUGIN_NUM_INPUTS 0
#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:InstrumentPlugin"
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Instrument|Synth"
#define DISTRHO_PLUGIN_CLAP_FEATURES "instrument", "synthesizer", "stereo"
#else
#define DISTRHO_PLUGIN_NAME "rtsynth"
#define DISTRHO_PLUGIN_URI "urn:rtsynth:rtsynth"
#define DISTRHO_PLUGIN_CLAP_ID "rtsynth.rtsynth"
#define DISTRHO_PLUGIN_NUM_INPUTS 2
#define DISTRHO_PLUGIN_WANT_MIDI_OUTPUT 1
#define DISTRHO_PLUGIN_LV2_CATEGORY "lv2:SpectralPlugin"
#define DISTRHO_PLUGIN_VST3_CATEGORIES "Fx|Pitch Shift"  // "Stereo" would say that it takes no mono track
#define DISTRHO_PLUGIN_CLAP_FEATURES "audio-effect", "pitch-shifter", "mono", "stereo"
#endif

#define DISTRHO_PLUGIN_NUM_OUTPUTS 2
#define DISTRHO_PLUGIN_IS_RT_SAFE 1
#define DISTRHO_PLUGIN_WANT_MIDI_INPUT 1
#define DISTRHO_PLUGIN_WANT_STATE 1
#define DISTRHO_PLUGIN_WANT_FULL_STATE 1
#define DISTRHO_PLUGIN_WANT_PARAMETER_VALUE_CHANGE_REQUEST 1
#define DISTRHO_PLUGIN_MINIMUM_BUFFER_SIZE 32768  // bytes of LV2 events a block: a second of four voices' MPE

// plugin/patches/ adds these to DPF.
#define DISTRHO_PLUGIN_ACCEPTS_MONO 1
#define DISTRHO_PLUGIN_SUPPORTS_MPE 1
#define DISTRHO_PLUGIN_TAIL_SECONDS 30  // the longest release, and then the longest room down to -120 dB

#ifdef RTSYNTH_WINDOW
#define DISTRHO_PLUGIN_HAS_UI 1
#define DISTRHO_PLUGIN_WANT_DIRECT_ACCESS 1
#define DISTRHO_UI_USE_NANOVG 1
#define DISTRHO_UI_FILE_BROWSER 0
#define DISTRHO_UI_DEFAULT_WIDTH 996
#define DISTRHO_UI_DEFAULT_HEIGHT 664
#endif

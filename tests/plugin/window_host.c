// The least of a Windows CLAP host that shows a plug-in's window while it plays: window_host.exe PLUGIN SOUND SCALE
// SOUND holds floats at 48 kHz. It prints what the window tells it, and leaves when a file called "stop" appears.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

#include "clap/entry.h"
#include "clap/ext/gui.h"
#include "clap/plugin-factory.h"

enum { BLOCK = 1024 };

static void ignore(const clap_host_t* host) {}
static bool agree(const clap_host_t* host, uint32_t width, uint32_t height) { return true; }
static const clap_host_gui_t HOST_GUI = {ignore, agree};
static const void* offer(const clap_host_t* host, const char* id) { return strcmp(id, CLAP_EXT_GUI) ? 0 : &HOST_GUI; }
static const clap_host_t HOST = {CLAP_VERSION_INIT, 0, "rtsynth", "", "", "1", offer, ignore, ignore, ignore};

static bool print(const clap_output_events_t* list, const clap_event_header_t* event) {
    if (event->type == CLAP_EVENT_PARAM_GESTURE_BEGIN) puts("begin");
    if (event->type == CLAP_EVENT_PARAM_GESTURE_END) puts("end");
    if (event->type == CLAP_EVENT_PARAM_VALUE) printf("%.2f\n", ((const clap_event_param_value_t*)event)->value);
    return !fflush(stdout);
}

static void play(const clap_plugin_t* plugin, FILE* sound) {
    static float left[BLOCK], right[BLOCK], *channels[] = {left, right};
    const clap_output_events_t out = {0, print};
    clap_audio_buffer_t audio = {channels, 0, 2};
    if (fread(left, sizeof left, 1, sound) != 1) rewind(sound);
    plugin->process(plugin, &(clap_process_t){-1, BLOCK, 0, &audio, &audio, 1, 1, 0, &out});
}

static void show(const clap_plugin_t* plugin, const clap_plugin_gui_t* gui, HWND frame, double scale) {
    uint32_t width, height;
    gui->create(plugin, CLAP_WINDOW_API_WIN32, !frame);
    gui->set_scale(plugin, scale);
    gui->get_size(plugin, &width, &height);
    if (frame) MoveWindow(frame, 0, 0, width, height, TRUE);
    if (frame) gui->set_parent(plugin, &(clap_window_t){CLAP_WINDOW_API_WIN32, .win32 = frame});
    gui->suggest_title(plugin, "rtsynth");
    gui->show(plugin);
}

int main(int count, char** arguments) {
    const clap_plugin_entry_t* entry = (void*)GetProcAddress(LoadLibraryA(arguments[1]), "clap_entry");
    entry->init(arguments[1]);
    const clap_plugin_factory_t* factory = entry->get_factory(CLAP_PLUGIN_FACTORY_ID);
    const char* id = factory->get_plugin_descriptor(factory, 0)->id;
    const clap_plugin_t* plugin = factory->create_plugin(factory, &HOST, id);
    plugin->init(plugin);
    plugin->activate(plugin, 48000, 1, BLOCK);
    const clap_plugin_gui_t* gui = plugin->get_extension(plugin, CLAP_EXT_GUI);
    RegisterClassA(&(WNDCLASSA){.lpfnWndProc = DefWindowProcA, .lpszClassName = "frame"});
    const HWND frame = CreateWindowA("frame", "", WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, 0, 0, 9, 9, 0, 0, 0, 0);
    FILE* sound = fopen(arguments[2], "rb");
    show(plugin, gui, frame, 1);
    gui->destroy(plugin);
    DestroyWindow(frame);
    show(plugin, gui, NULL, atof(arguments[3]));
    for (MSG message; GetFileAttributesA("stop") == INVALID_FILE_ATTRIBUTES; Sleep(15)) {
        play(plugin, sound);
        for (int n = 0; n < 9 && PeekMessageA(&message, 0, 0, 0, PM_REMOVE); ++n) DispatchMessageA(&message);
    }
    gui->destroy(plugin);
    plugin->deactivate(plugin);
    plugin->destroy(plugin);
    entry->deinit();
}

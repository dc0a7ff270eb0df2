// The least of an LV2 host, for another processor: lv2_host LIBRARY RATE KEY PORT...
// A port is "in", "out", "events-in", "events-out" or a control's value. KEY is held from the start, unless it is 0.
// Mono floats come from standard input, and each block's outputs go to standard output, interleaved.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lv2/atom.h"
#include "lv2/buf-size.h"
#include "lv2/midi.h"
#include "lv2/options.h"
#include "lv2/worker.h"

enum { BLOCK = 256, MOST = 256, FIRST_PORT = 4 };

static LV2_URID map(LV2_URID_Map_Handle handle, const char* uri) {
    static char* known[MOST];
    int at = 0;
    while (known[at] && strcmp(known[at], uri)) ++at;
    if (!known[at]) known[at] = strdup(uri);
    return at + 1;
}

static LV2_Worker_Status refuse(LV2_Worker_Schedule_Handle handle, uint32_t size, const void* data) {
    return LV2_WORKER_ERR_NO_SPACE;
}

static const LV2_Descriptor* load(const char* path) {
    void* library = dlopen(path, RTLD_NOW);
    if (!library) fprintf(stderr, "%s\n", dlerror()), exit(1);
    return ((LV2_Descriptor_Function)dlsym(library, "lv2_descriptor"))(0);
}

int main(int count, char** words) {
    static float in[BLOCK], out[2][BLOCK], controls[MOST];
    static struct { LV2_Atom_Sequence sequence; LV2_Atom_Event event; uint8_t bytes[32768]; } given, sent;
    const int block = BLOCK, key = atoi(words[3]);
    LV2_Options_Option options[2] = {
        {LV2_OPTIONS_INSTANCE, 0, map(0, LV2_BUF_SIZE__maxBlockLength), sizeof block, map(0, LV2_ATOM__Int), &block}};
    const LV2_Feature* features[] = {&(LV2_Feature){LV2_OPTIONS__options, options},
                                     &(LV2_Feature){LV2_URID__map, &(LV2_URID_Map){0, map}},
                                     &(LV2_Feature){LV2_WORKER__schedule, &(LV2_Worker_Schedule){0, refuse}}, 0};
    const LV2_Descriptor* plugin = load(words[1]);
    LV2_Handle instance = plugin->instantiate(plugin, atof(words[2]), ".", features);
    for (int port = 0, outputs = 0; port < count - FIRST_PORT; ++port) {
        const char* word = words[FIRST_PORT + port];
        controls[port] = atof(word);
        plugin->connect_port(instance, port, !strcmp(word, "in")           ? (void*)in
                                             : !strcmp(word, "out")        ? (void*)out[outputs++]
                                             : !strcmp(word, "events-in")  ? (void*)&given
                                             : !strcmp(word, "events-out") ? (void*)&sent
                                                                           : (void*)&controls[port]);
    }
    given.sequence.atom = (LV2_Atom){sizeof given.sequence.body, map(0, LV2_ATOM__Sequence)};
    given.event.body = (LV2_Atom){3, map(0, LV2_MIDI__MidiEvent)};
    memcpy(given.bytes, (uint8_t[]){LV2_MIDI_MSG_NOTE_ON, key, 100}, 3);
    if (key) given.sequence.atom.size += sizeof given.event + 8;  // an event is padded to 64 bits
    plugin->activate(instance);
    for (size_t size; (size = fread(in, sizeof *in, BLOCK, stdin));) {
        sent.sequence.atom = (LV2_Atom){sizeof sent.bytes, map(0, LV2_ATOM__Chunk)};
        plugin->run(instance, size);
        given.sequence.atom.size = sizeof given.sequence.body;
        for (size_t n = 0; n < size; ++n) fwrite((float[]){out[0][n], out[1][n]}, sizeof(float), 2, stdout);
    }
    plugin->deactivate(instance);
    plugin->cleanup(instance);
}

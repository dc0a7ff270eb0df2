"""The config file: a performer's devices, set list, control values and MIDI map."""

"""From frames to notes, as MIDI Polyphonic Expression. Live MIDI out, MIDI files and the plug-in share it."""

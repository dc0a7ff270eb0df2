"""What every host shares, be it the command, `Engine`, the plug-in or the page: MIDI, and a change of source."""

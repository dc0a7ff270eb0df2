"""MIDI scores: reading one, and finding where a performance is in it."""

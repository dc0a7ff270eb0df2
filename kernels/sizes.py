"""Fixed sizes of the engine's state and of the tables that Python fills. Imports nothing."""

MAX_VOICES = 4  # that are heard
HARMONY_VOICES = 2
STANDS = 1 + HARMONY_VOICES  # the lead's and each harmony's, which may have a preset apiece
MAX_KEYS = 8
KEY_VOICES = MAX_KEYS + 2  # a stolen note fades in its own voice, while the new one starts in a spare
RINGING_NOTES = (4, 2, 2)  # that go on under later ones, as on a harp, at each stand
MAX_PLAYERS = 6
MIDI_NOTES = 128
A4_NOTE, A4_HZ = 69, 440.0
SMOOTHING_MS = 10.0  # of a control: hides a 7-bit controller's steps, and is too short to feel
MAX_PARTIALS = 96  # a cello's C2 reaches 6 kHz. Even, since the bank adds them in pairs
TRACKED_PARTIALS = 48  # of the player's own sound

# Each range starts about a semitone under the lowest open string, for flat tuning and vibrato. Hosts store the order.
SOURCE_RANGES_HZ = {
    "violin": (180.0, 4900.0),  # up to D8, the highest harmonic that is written
    "viola": (120.0, 4900.0),  # as high, for a five-string violin
    "cello": (61.0, 1400.0),
    "bass": (29.0, 700.0),  # down to a fifth string's B0
    "erhu": (240.0, 2700.0),
    "voice": (70.0, 1400.0),
    "ensemble": (38.0, 2200.0),  # down to a double bass's low E
}

SCALES = {  # semitones above the key note
    "chromatic": tuple(range(12)),
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "harmonic-minor": (0, 2, 3, 5, 7, 8, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "pentatonic": (0, 2, 4, 7, 9),
    "minor-pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
}

HOP_RATE_HZ = 750  # analysis frames a second, whatever the sample rate and the host's block
HOP = 64  # samples a hop inside the analysis, which therefore always runs at about 48 kHz
MIN_RATE_HZ = 8_000
MAX_RATE_HZ = 192_000
MAX_HOP = MAX_RATE_HZ // HOP_RATE_HZ
CROSS_FADE_HOPS = round(0.05 * HOP_RATE_HZ)  # between presets

# A preset table holds partial amplitudes for every semitone at three playing levels.
TABLE_LOWEST_NOTE = 12  # MIDI C0
TABLE_NOTES = 112
KEPT_PARTIALS = 8  # heard one by one, so they keep their pattern below the instrument's range
TABLE_LEVELS_DB = (-42.0, -24.0, -6.0)  # the player's RMS in dBFS when playing soft, ordinarily and loud

# The body's gain is tabled by frequency, finely enough for vibrato to move a partial across a resonance.
BODY_LOWEST_HZ = 16.0
BODY_STEPS_PER_OCTAVE = 48
BODY_STEPS = 11 * BODY_STEPS_PER_OCTAVE

NOISE_TAPS = 512  # parts resonances about 100 Hz apart at 48 kHz

# The body's fine structure. Delays with no common measure, each longer than a hop. Those of the resonances add up to
# 30 modes a kilohertz, about a violin's; those of the ring hold a new note back by less than 4 ms.
RESONANCE_DELAYS_MS = (3.1, 4.3, 5.9, 7.3, 9.7)
RING_DELAYS_MS = (1.7, 2.9)
RIPPLE_STEP_HZ = 4.0
RIPPLE_STEPS = 5000

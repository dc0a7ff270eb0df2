"""What a preset holds, and the values it allows. docs/internals/presets.md describes the file."""

from __future__ import annotations

from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from rtsynth.errors import RtsynthError, did_you_mean
from rtsynth.files.yaml_fields import Number, Section, Text, known_format
from rtsynth.instruments.notes import note_name, parse_note
from rtsynth.kernels.sizes import MAX_PARTIALS, TABLE_LOWEST_NOTE, TABLE_NOTES

FORMAT = 3
SINCE_FORMAT = {"ring": 2, "motion": 2, "attack": 2, "change": 2, "family": 3, "gesture": 3}
Family = Literal["bowed", "woodwind", "brass", "voice", "plucked", "designed"]
FAMILIES: tuple[Family, ...] = get_args(Family)
LONGEST_RING_MS = 40
MOST_RIPPLE = 4
LONGEST_RELEASE_MS = 5000
SILENT_DB = -120.0  # a partial at this level is off
LOUDEST_DB = 60.0  # only differences matter; the bound catches a frequency typed as a level
BODY_RANGE_DB = 100.0  # a table holds rows divided by the body, which must stay well inside float32
USUAL_NOISE = {125.0: -24.0, 250.0: -3.0, 2000.0: 0.0, 16000.0: -28.0}  # about the built-in presets' mean shape
HIGHEST_NOTE = TABLE_LOWEST_NOTE + TABLE_NOTES - 1


def find_family(name: str) -> Family:
    for family in FAMILIES:
        if family == name.strip().lower():
            return family
    raise RtsynthError(f'There is no family "{name}".{did_you_mean(name, FAMILIES)} Choose from {", ".join(FAMILIES)}.')


def _note_number(value: object) -> int:
    note = parse_note(str(value))
    if note is None or not TABLE_LOWEST_NOTE <= note <= HIGHEST_NOTE:
        raise ValueError(
            f"should be a note from {note_name(TABLE_LOWEST_NOTE)} to {note_name(HIGHEST_NOTE)}, "
            "such as F#4, Bb3 or the MIDI number 66"
        )
    return note


def _audible(row: tuple[float, ...]) -> tuple[float, ...]:
    if not 1 <= len(row) <= MAX_PARTIALS:
        raise ValueError(f"should list 1 to {MAX_PARTIALS} partial levels, not {len(row)}")
    if max(row) <= SILENT_DB:
        raise ValueError(f"should have at least one partial above {SILENT_DB:g} dB")
    return row


def _each_note_once(rows: object) -> object:
    if isinstance(rows, dict):
        spelled: dict[int, object] = {}
        for key in rows:
            note = parse_note(str(key))
            if note is not None and spelled.setdefault(note, key) != key:
                raise ValueError(f"should have one row a note, but {spelled[note]} and {key} are the same note")
    return rows


Hertz = Annotated[Number, Field(ge=1, le=100_000)]
PartialNumber = Annotated[Number, Field(ge=1, le=MAX_PARTIALS)]
Decibels = Annotated[Number, Field(ge=SILENT_DB, le=LOUDEST_DB)]
Row = Annotated[tuple[Decibels, ...], AfterValidator(_audible)]
Note = Annotated[int, BeforeValidator(_note_number)]
NoiseChange = Annotated[Number, Field(ge=-24, le=24)]
Rows = Annotated[dict[Note, Row], BeforeValidator(_each_note_once)]


class Partials(Section):
    """For each dynamic, MIDI note -> the levels in dB of partials 1, 2, 3... as heard at that note."""

    soft: Rows = Field(default_factory=dict)
    ordinary: Annotated[Rows, Field(min_length=1)]
    loud: Rows = Field(default_factory=dict)


class Noise(Section):
    """Bow or breath noise."""

    sustain_db: Annotated[Number, Field(ge=SILENT_DB, le=12)]  # against the tone, during a note
    attack_db: Annotated[Number, Field(ge=SILENT_DB, le=12)] = 0.0  # against the player, before there is a pitch
    shape: Annotated[dict[Hertz, Decibels], Field(min_length=1)] = Field(default_factory=USUAL_NOISE.copy)  # density
    notes_db: dict[Note, NoiseChange] = Field(default_factory=dict)  # added to `sustain_db` at these notes...
    soft_db: NoiseChange = 0.0  # ...and in soft and loud playing
    loud_db: NoiseChange = 0.0


class Ring(Section):
    """The body's many narrow resonances, too fine for `body` to list."""

    decay_ms: Annotated[Number, Field(ge=2, le=LONGEST_RING_MS)]  # the time constant of their amplitude
    ripple_db: Annotated[Number, Field(ge=0, le=8)]  # the RMS of their peaks and valleys


class Motion(Section):
    """How partials move by themselves. Each curve is by partial number."""

    drift_hz: Annotated[Number, Field(ge=0.1, le=10)] = 2.0
    drift_db: dict[PartialNumber, Annotated[Number, Field(ge=0, le=8)]] = Field(default_factory=dict)  # RMS
    shimmer_db: dict[PartialNumber, Annotated[Number, Field(ge=SILENT_DB, le=0)]] = Field(default_factory=dict)


class Entry(Section):
    """How a note differs at first from the held tone."""

    ms: Annotated[Number, Field(ge=2, le=1000)]  # the time constant with which it settles
    noise_db: Annotated[Number, Field(ge=SILENT_DB, le=12)] = SILENT_DB  # against the tone
    partials_db: dict[PartialNumber, Annotated[Number, Field(ge=-40, le=20)]] = Field(default_factory=dict)


class Gesture(Section):
    """The instrument's way of speaking."""

    manner: Literal["bowed", "blown", "plucked"]
    attack_ms: Annotated[Number, Field(ge=0, le=2000)] = 0.0  # from a stroke to its full level
    release_ms: Annotated[Number, Field(ge=0, le=LONGEST_RELEASE_MS)] = 0.0  # to fall by 60 dB once the bow has left
    dip_db: Annotated[Number, Field(ge=-60, le=0)] = 0.0  # from which a blown stroke starts
    scratch_db: Annotated[Number, Field(ge=SILENT_DB, le=0)] = 0.0  # on the noise before a stroke has a pitch
    vibrato_db: Annotated[Number, Field(ge=-24, le=24)] = 0.0  # for each semitone that the vibrato rises
    ripple: Annotated[Number, Field(ge=0, le=MOST_RIPPLE)] = (
        0.0  # the level swells by this many times `ring`'s swelling
    )
    dynamics: Annotated[Number, Field(ge=0, le=1)] = 1.0  # as the control
    decay_s: dict[Note, Annotated[Number, Field(ge=0.05, le=60)]] = Field(default_factory=dict)  # a pluck's, by 60 dB
    damping: dict[PartialNumber, Annotated[Number, Field(ge=1, le=100)]] = Field(default_factory=dict)  # times as fast


class Preset(Section):
    format: Annotated[int, known_format(FORMAT)]
    name: Annotated[Text, Field(min_length=1, max_length=100)]
    description: Text = ""
    credit: Text = ""
    family: Family | None = None
    partials: Partials
    body: dict[Hertz, Annotated[Number, Field(ge=-BODY_RANGE_DB, le=BODY_RANGE_DB)]] = Field(default_factory=dict)
    noise: Noise | None = None
    ring: Ring | None = None
    motion: Motion | None = None
    attack: Entry | None = None  # from silence
    change: Entry | None = None  # from another note
    gesture: Gesture | None = None

    @field_validator(*SINCE_FORMAT)
    @classmethod
    def _in_its_format(cls, section: object, given: ValidationInfo) -> object:
        since = SINCE_FORMAT[str(given.field_name)]
        if section and given.data.get("format", FORMAT) < since:
            raise ValueError(f'should be in a file that begins "format: {since}"')
        return section

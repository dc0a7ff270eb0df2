"""`rtsynth presets`."""

from typing import TYPE_CHECKING, Annotated

import typer

from rtsynth.cli import completion

if TYPE_CHECKING:
    from rtsynth.instruments.preset import Preset

NameArgument = Annotated[
    str | None,
    typer.Argument(metavar="NAME", help="A preset's name or file, for its details.", autocompletion=completion.presets),
]


def presets(name: NameArgument = None) -> None:
    """List the instruments that --preset can name, with their MIDI program numbers."""
    from rtsynth.instruments.library import by_family, find_preset, list_presets, programs

    numbers = {listed: number for number, listed in reversed(programs().items())}
    if name is not None:
        print(*_details(find_preset(name), name, numbers.get(name.strip().lower())), sep="\n")
        return
    found = list_presets()
    width = max((len(preset.name) for preset in found), default=0)
    print(f"{'Name':<{width}}   PC  Description (PC is the MIDI program, counted from 1)")
    for heading, members in by_family(found).items():
        print(f"  -- {heading} --")  # indented, as a credit is: scripts take each other line for a preset
        for preset in members:
            print(f"{preset.name:<{width}}  {numbers.get(preset.name, '-'):>3}  {preset.description}")
            if preset.credit:
                print(f"{'':<{width}}       Credit: {preset.credit}")


def _details(preset: "Preset", typed: str, program: int | None) -> list[str]:
    from rtsynth.instruments.notes import note_name

    notes, word = sorted(preset.partials.ordinary), f'"{typed}"' if " " in typed else typed
    facts = {
        "Program": program,
        "Family": preset.family,
        "Speaks": preset.gesture and f"as {preset.gesture.manner}",
        "Rows": f"{len(notes)}, from {note_name(notes[0])} to {note_name(notes[-1])}; it plays beyond them too",
        "Dynamics": ", ".join(dynamic for dynamic, rows in preset.partials if rows),
        "Noise": preset.noise and f"{preset.noise.sustain_db:g} dB against the tone",
        "Body": preset.ring and f"rings for {preset.ring.decay_ms:g} ms",
        "Credit": preset.credit,
        "Hear it": f"rtsynth demo --preset {word}",
        "Play it": f"rtsynth --in 1 --preset {word}",
    }
    return [
        f"{preset.name}: {preset.description}".rstrip(": "),
        *(f"  {key:10}{fact}" for key, fact in facts.items() if fact),
    ]

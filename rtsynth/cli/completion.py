"""What the shell offers at Tab. Typer keeps the offers that begin with what was typed."""

from rtsynth.engine.sources import SOURCES
from rtsynth.kernels.controls import CONTROLS


def presets() -> list[str]:
    from rtsynth.instruments.library import all_names

    return all_names()


def preset_lists(incomplete: str) -> list[str]:
    """The last of several, with commas between."""
    before, comma, _ = incomplete.rpartition(",")
    return [before + comma + name for name in presets()]


def sounds() -> list[str]:
    from rtsynth.config.finished import finished_sounds

    return list(finished_sounds())


def shelved() -> list[str]:
    from rtsynth.daw import shelf

    return [name or slot.label for slot, name in shelf.shelved().items()]


def sources() -> list[str]:
    return list(SOURCES)


def settings(incomplete: str) -> list[tuple[str, str]]:
    """The controls or, after the equals sign of one that takes names, those."""
    name, equals, _ = incomplete.partition("=")
    if equals and name in CONTROLS:
        return [(f"{name}={label}", CONTROLS[name].description) for label in CONTROLS[name].labels]
    return [(f"{name}=", f"{control.description}: {control.span}") for name, control in CONTROLS.items()]

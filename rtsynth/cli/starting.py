"""The sound that a command starts with: the config's or a song's, with the flags laid over it."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from rtsynth.cli.options import DEFAULT_PRESET, parse_settings, typed

if TYPE_CHECKING:
    from rtsynth.config.model import Config
    from rtsynth.live.songs import SetList


class Start(NamedTuple):
    set_list: "SetList"
    preset: str  # as the set list would name it
    values: dict[str, float]
    named: set[str]  # the settings that a flag, the config or the song gave


def chosen_start(ctx: typer.Context, config: "Config") -> Start:
    from rtsynth.config.loader import located
    from rtsynth.config.model import find_song
    from rtsynth.engine.controls import checked
    from rtsynth.engine.sources import find_source
    from rtsynth.live.songs import SOURCE, VOICES, SetList

    given, flags = {name: ctx.params[name] for name in typed(ctx)}, parse_settings(ctx.params["settings"])
    if SOURCE.name in given:
        flags[SOURCE.name] = checked(SOURCE, find_source(given[SOURCE.name]).name)
    if VOICES.name in given:
        flags[VOICES.name] = given[VOICES.name]
    set_list = SetList(config.songs(config.preset or DEFAULT_PRESET, flags), config.values | flags)
    song = find_song(given["song"], set_list.songs, flags) if "song" in given else None
    preset = located(given.get("preset", song.preset if song else config.flags().get("preset", DEFAULT_PRESET)), Path())
    values = set_list.enter(song, set_list.written) if song else set_list.start(preset)
    own = set_list.playing.own if set_list.playing else None
    return Start(set_list, preset, values, {*config.values, *flags, *(own or ())})

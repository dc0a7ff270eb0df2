"""The table of commands."""

from typing import Any

import typer
from typer.core import TyperGroup

from rtsynth.cli.align import align
from rtsynth.cli.controls import controls
from rtsynth.cli.demo import demo
from rtsynth.cli.devices import devices
from rtsynth.cli.doctor import doctor
from rtsynth.cli.help import Command, PlainHelp
from rtsynth.cli.latency import latency
from rtsynth.cli.learn import learn
from rtsynth.cli.melody import melody
from rtsynth.cli.play import play
from rtsynth.cli.plugin import plugin
from rtsynth.cli.presets import presets
from rtsynth.cli.render import render
from rtsynth.cli.sounds import sounds
from rtsynth.cli.streams import streams
from rtsynth.cli.synth import synth
from rtsynth.cli.track import track


class Commands(PlainHelp, TyperGroup):
    """Live play's options come before a command, which would ignore them: refuse that instead."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        for option in self.params:
            origin = ctx.get_parameter_source(option.name)
            if origin is not None and origin.name == "COMMANDLINE":
                ctx.fail(f"Options go after the command: put {option.opts[0]} after `rtsynth {name}`.")
        return name, command, rest


app = typer.Typer(
    cls=Commands,
    help="Play a bowed string and hear another instrument. With no command, plays live.",
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.callback(invoke_without_command=True)(play)
COMMANDS = (demo, devices, doctor, latency, sounds, presets, controls)
FILE_COMMANDS = (render, synth, track, align, melody, streams, learn)
for command in (*COMMANDS, *FILE_COMMANDS):
    app.command(cls=Command)(command)
app.add_typer(plugin)

"""A preset file that an earlier release packed plays on the page as it does in the engine."""

import lzma
from pathlib import Path

import soundfile

from rtsynth.daw.packing import unpack
from tests.rigs.browser import chromium, visit  # noqa: F401
from tests.rigs.hosts import assert_same_tone, our_part, playing

FIXTURES = Path(__file__).with_name("fixtures")


def test_the_trumpet_of_6f54ed3_sounds_as_it_did(visit):  # noqa: F811
    state = unpack(our_part(lzma.decompress((FIXTURES / "plugin-6f54ed3.clap.xz").read_bytes())))
    tab = visit("#key=D&scale=major&harmony_1=2&players=2&reverb=0&register=played")
    tab.drop("old.rtsynth", state["preset.9"])
    tab.until(lambda: tab.settings()["preset"] == "my trumpet")
    tab.loop(playing(0.6))
    assert_same_tone(soundfile.read(tab.download("wav")[1])[0], soundfile.read(FIXTURES / "plugin-6f54ed3.flac")[0])

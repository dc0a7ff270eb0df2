"""`rtsynth synth` on MIDI and MusicXML, and the demo's harmony."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from pytest import approx

from rtsynth import Engine
from rtsynth.api.casting import preset_for
from rtsynth.demo.phrase import BEAT_S
from rtsynth.kernels.notes.protocol import zone_setup
from rtsynth.midi.parts import Part
from tests.rigs.midi import midi_file
from tests.rigs.sound import RATE_HZ, cents, level_db, part, partials_db, quiet, swing, times, tone
from tests.score.test_musicxml import DUET, TIME, document, note

A4 = [(0.1, 0x90, 69, 100), (0.9, 0x80, 69, 0)]
E5 = [(0.1, 0x91, 76, 100), (0.9, 0x81, 76, 0)]


@pytest.fixture
def synth(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(music, *options):
        run.done = cli("synth", music, "out.wav", *options)
        assert run.done.status == 0, run.done.stderr
        return soundfile.read("out.wav")[0]

    return run


def hz(key):
    return 440 * 2 ** ((key - 69) / 12)


def key_db(sound, key, start_s=0.3, end_s=0.8):
    return partials_db(part(sound, start_s, end_s), hz(key), 1)[0]


@pytest.mark.parametrize("reference_hz", [440, 415])
def test_a_note_sounds_on_time_and_in_tune(synth, reference_hz):
    sound = synth(midi_file("in.mid", A4), "--preset", "sine", "--reference", reference_hz)
    assert np.argmax(np.abs(sound) > 1e-4) / RATE_HZ == approx(0.1, abs=0.003)
    assert np.abs(cents(part(sound, 0.2, 0.8), reference_hz)).max() < 1
    assert level_db(part(sound, 1.2)) < -90


@pytest.mark.parametrize("tracks", [[A4, E5], [A4 + E5]], ids=["tracks", "channels"])
def test_each_part_has_its_own_preset(synth, tracks):
    sound = synth(midi_file("in.mid", *tracks), "--preset", "sine,oboe")
    assert key_db(sound, 81) < key_db(sound, 69) - 50
    assert key_db(sound, 88) > key_db(sound, 76) - 20


def test_a_parts_controllers_and_bends_move_it_alone_even_from_another_track(synth):
    plain = synth(midi_file("in.mid", A4, E5), "--preset", "sine")
    moved = synth(midi_file("in.mid", [(0, 0xB0, 7, 50)], A4, [(0, 0xE1, 0, 0), *E5]), "--preset", "sine")
    assert key_db(moved, 69) == approx(key_db(plain, 69) - 12, abs=0.2)
    assert key_db(moved, 74) == approx(key_db(plain, 76), abs=0.2)


def test_a_setting_outranks_the_file_and_volume_is_the_mixs(synth):
    plain = synth(midi_file("in.mid", [(0, 0xB0, 7, 50), *A4]), "--preset", "sine", "--set", "reverb=0.4")
    habits = [(0, 0xB0, 121, 0), (0, 0xC0, 0), (0, 0xB0, 7, 50), (0, 0xB0, 91, 0), *A4, (0.9, 0xB0, 123, 0)]
    quieter = synth(midi_file("in.mid", habits), "--preset", "sine", "--set", "reverb=0.4", "--set", "volume=-20")
    np.testing.assert_allclose(10 * quieter, plain, atol=1e-4)


@pytest.mark.parametrize(
    ("messages", "sounds"),
    [
        pytest.param([(0, 0xB0, 64, 127), A4[0], (0.2, 0x80, 69, 0), (0.9, 0xB0, 64, 0)], True, id="last pedal"),
        pytest.param([A4[0], (0.2, 0x90, 69, 100), (0.2, 0x80, 69, 0), A4[1]], True, id="struck before its release"),
        pytest.param([A4[0], (0.15, 0x90, 60, 100), (0.9, 0x80, 60, 0)], False, id="never released"),
        pytest.param([(0.1, 0x99, 69, 100), (0.9, 0x89, 69, 0), *E5], False, id="percussion"),
    ],
)
def test_what_sequencers_write(synth, messages, sounds):
    sound = synth(midi_file("in.mid", messages), "--preset", "sine")
    assert (key_db(sound, 69) > -60) == sounds
    assert level_db(sound[-2400:]) < -90


def test_an_mpe_zone_is_one_part_with_a_bend_for_each_note(synth):
    zone = [(0, *message) for message in zone_setup()]
    sound = synth(midi_file("in.mid", [*zone, (0, 0xE1, 0, 80), *E5, (0.1, 0x92, 69, 100), (0.9, 0x82, 69, 0)]))
    assert synth.done.stdout == "Wrote out.wav: part 1 on erhu\n"
    sound = synth("in.mid", "--preset", "sine")
    assert min(key_db(sound, 88), key_db(sound, 69)) > key_db(sound, 76) + 40


def test_a_tracked_take_plays_back_as_it_was_bowed(synth, cli):
    time_s = times(2)
    bowed = tone(452 * 2 ** (30 / 1200 * np.sin(2 * np.pi * 6 * time_s)), 2) * 10 ** ((6 * time_s - 12) / 20)
    soundfile.write("take.wav", np.r_[quiet(0.2), bowed, quiet(0.2)], RATE_HZ)
    assert cli("track", "take.wav", "-o", "take.mid").status == 0
    sound, take = synth("take.mid", "--preset", "sine"), soundfile.read("take.wav")[0]
    pitch = cents(part(sound, 0.7, 1.7), 452)
    assert pitch.mean() == approx(0, abs=3)
    assert swing(pitch, 6) == approx(30, rel=0.1)
    for start_s in (0.5, 1.8):
        assert level_db(part(sound, start_s, start_s + 0.2)) == approx(
            level_db(part(take, start_s, start_s + 0.2)), abs=1.5
        )


def test_musicxml_plays_its_repeats_at_sounding_pitch_on_the_instruments_that_it_names(synth):
    Path("in.xml").write_text(DUET.replace("Part 0", "Sine").replace("Part 1", "Clarinet in Bb"))
    sound = synth("in.xml", "--stereo", "--plot", "out.png")[:, 0]
    assert synth.done.stdout == "Wrote out.wav: Sine on sine, Clarinet in Bb on clarinet\n"
    for start_s, keys in [(1, (69, 62)), (3, (71, 63)), (5, (69, 62)), (7, (72, 65))]:
        assert min(key_db(sound, key, start_s + 0.3, start_s + 0.8) for key in keys) > -40


def test_a_written_note_that_is_repeated_is_heard_twice(synth):
    Path("in.xml").write_text(document([f"<attributes>{TIME}</attributes>{note('A', 1) * 2}"]))
    sound = synth("in.xml", "--preset", "sine")
    assert level_db(part(sound, 0.49, 0.5)) < level_db(part(sound, 0.6, 0.7)) - 10


@pytest.mark.parametrize(
    ("name", "program", "preset"),
    [("Violin II", 74, "violin"), ("Bass Clarinet", None, "clarinet"), ("Alto Sax", None, "saxophone"),
     ("Violoncello", None, "cello"), ("Track 1", 74, "flute"), ("Piano", 1, "erhu")],
)  # fmt: skip
def test_a_part_finds_its_instrument(name, program, preset):
    assert preset_for(Part(name, [], program), "erhu") == preset


def test_many_loud_parts_do_not_clip(synth):
    sound = synth(midi_file("in.mid", *[A4] * 6), "--preset", "sine", "--set", "volume=12")
    assert 0.9 < np.abs(sound).max() <= 0.981


@pytest.mark.usefixtures("synth")
@pytest.mark.parametrize(
    ("content", "options", "told"),
    [
        ([A4, E5], ("--preset", "oboe,flute,horn"), "has 2: part 1, part 2. Name one for each"),
        ([A4], ("--set", "scale=klingon"), "major, minor"),
        ([[(0, 0xB0, 7, 9)]], (), "has no notes"),
        (b"MThd\0\0", (), "damaged"),
        (b"", (), "Export the score again"),
    ],
)
def test_a_mistake_gets_one_line_and_no_file(cli, content, options, told):
    Path("in.mid").write_bytes(content) if isinstance(content, bytes) else midi_file("in.mid", *content)
    done = cli("synth", "in.mid", "out.wav", *options)
    assert done.status and told in done.stderr and done.stderr.count("\n") == 1
    assert not Path("out.wav").exists()


def test_the_demo_shows_a_wind_and_a_pluck_too(cli, tmp_path):
    done = cli("demo", "-o", tmp_path / "out.wav")
    dry, *voices, _ = np.split(soundfile.read(tmp_path / "out.wav", dtype="float32")[0], 5)
    for name, sound in zip(("erhu", "trumpet", "guitar"), voices, strict=True):
        assert f"as {name}" in done.stdout
        np.testing.assert_array_equal(sound, Engine(preset=name).process(dry))


def test_the_demo_ends_in_harmony(cli, tmp_path):
    assert cli("demo", "--preset", "sine", "-o", tmp_path / "out.wav").status == 0
    _, plain, harmonised = np.split(soundfile.read(tmp_path / "out.wav")[0], 3)
    for key in (65, 50):  # over and under the first note, a D
        assert key_db(harmonised, key, 0.1, 0.7 * BEAT_S) > key_db(plain, key, 0.1, 0.7 * BEAT_S) + 20

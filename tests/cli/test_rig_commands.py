"""The rig from the command line: songs, stems, tails, a take's show, and what is refused."""

import numpy as np
import pytest
import soundfile

import rtsynth
from rtsynth.config.finished import finished_sounds
from rtsynth.demo.phrase import phrase
from tests.rigs.sound import RATE_HZ, level_db

PHRASE = phrase(RATE_HZ)[: 2 * RATE_HZ]
EVERYTHING = [
    "harmony_1=-3",
    "harmony_2=-7",
    "spread=1",
    "hold=1",
    "echo=0.5",
    "reverb=0.4",
    "dry_level=0",
    "players=2",
    "volume=6",
]
HEADER = "time_s,change,value\n"


@pytest.fixture(autouse=True)
def take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", PHRASE, RATE_HZ, "FLOAT")


@pytest.fixture
def render(cli):
    def run(*options):
        outcome = cli("render", "take.wav", "out.wav", *options)
        assert outcome.status == 0, outcome.stderr
        return soundfile.read("out.wav", dtype="float32")[0]

    return run


def sets(settings):
    return [word for setting in settings for word in ("--set", setting)]


def test_sounds_lists_the_finished_ones_and_the_set_list(cli, tmp_path):
    (tmp_path / "show.yaml").write_text("set_list: [oboe, {name: Air, sound: wind trio}]")
    listed = cli("sounds", "--config", "show.yaml").stdout
    assert len(finished_sounds()) >= 12 and all(f"{name} " in listed for name in finished_sounds())
    assert "2  Air  (flute,clarinet,bassoon)" in listed


def test_a_song_is_its_presets_and_controls_and_a_flag_overrides_it(render, tmp_path):
    sound = finished_sounds()["horn-section"]
    wanted = rtsynth.render(PHRASE, RATE_HZ, preset=sound.presets, settings=sound.values | {"key": "D"})
    assert np.array_equal(render("--song", "Horn section", "--set", "key=D"), wanted)
    (tmp_path / "show.yaml").write_text("controls: {key: D}\nset_list: [oboe, {name: Opener, sound: horn-section}]")
    for song in ("opener", "2"):
        assert np.array_equal(render("--config", "show.yaml", "--song", song), wanted)


@pytest.mark.parametrize("options", [[], ["--stereo", "--tail"], ["--studio", "--stereo", "--tail"]])
def test_the_stems_sum_to_the_mix_even_through_the_limiter(render, tmp_path, options):
    soundfile.write("take.wav", 0.9 * PHRASE / np.abs(PHRASE).max(), RATE_HZ, "FLOAT")
    mix = render("--preset", "trumpet,harp,cello", *sets(EVERYTHING), "--stems", "stems", *options)
    stems = {path.stem: soundfile.read(path)[0] for path in (tmp_path / "stems").iterdir()}
    assert set(stems) == {"lead", "harmony_1", "harmony_2", "hold", "echo", "room", "dry"}
    assert np.abs(mix).max() > 0.95 and np.abs(sum(stems.values()) - mix).max() < 1e-5
    assert np.array_equal(mix, render("--preset", "trumpet,harp,cello", *sets(EVERYTHING), *options))


def test_a_silent_stem_is_not_written_and_an_earlier_runs_is_removed(render, tmp_path):
    render("--set", "echo=0.5", "--set", "reverb=0.5", "--stems", "stems")
    (tmp_path / "stems/room.wav").write_bytes(b"edited by the player")
    render("--stems", "stems")
    assert {path.name for path in (tmp_path / "stems").iterdir()} == {"lead.wav", "room.wav"}


def test_a_tail_goes_on_through_the_gaps_between_echoes(render):
    echoes = sets(["echo=1", "echo_ms=2000", "echo_repeats=0.1"])
    soundfile.write("take.wav", PHRASE[: RATE_HZ // 2], RATE_HZ, "FLOAT")
    long, short = render(*echoes, "--tail"), render(*echoes)
    assert np.array_equal(long[: len(short)], short) and 6 < len(long) / RATE_HZ < 11
    assert level_db(long[4 * RATE_HZ : 5 * RATE_HZ]) > -60


def test_a_show_beside_a_take_is_played_but_for_what_a_flag_pins(render, tmp_path):
    def wanted(first, second, reverb):
        engine = rtsynth.Engine(RATE_HZ, first)
        engine.set("reverb", reverb)
        engine.reset()
        start = engine.process(PHRASE[:RATE_HZ])
        engine.set_preset(second) if second else None
        engine.set("expression", 0.5)
        return np.r_[start, engine.process(PHRASE[RATE_HZ:])]

    rows = '0,preset,oboe\n0,reverb,0.3\n1,preset,"flute,cello"\n1,expression,0.5\n'
    (tmp_path / "take.show.csv").write_text(HEADER + rows)
    assert np.array_equal(render(), wanted("oboe", ["flute", "cello"], 0.3))
    assert np.array_equal(render("--set", "reverb=0"), wanted("oboe", ["flute", "cello"], 0))
    assert np.array_equal(render("--preset", "horn"), wanted("horn", None, 0.3))
    assert np.array_equal(render("--no-show"), rtsynth.render(PHRASE, RATE_HZ))
    as_a_spreadsheet = (HEADER + rows).replace(",", ";").replace("flute;", "flute,").replace(".", ",")
    (tmp_path / "take.show.csv").write_text(as_a_spreadsheet.replace("\n", "\r\n"), "utf-8-sig")
    assert np.array_equal(render(), wanted("oboe", ["flute", "cello"], 0.3))


@pytest.mark.parametrize(
    ("options", "show", "words"),
    [
        (["--preset", "oboe,flute,horn,cello"], None, ["4 presets", "one to 3"]),
        (["--preset", "oboe,flut"], None, ['"flut"', "flute"]),
        (["--song", "horn sectoin"], None, ["no song", "horn-section", "rtsynth sounds"]),
        (["--stems", "stems.wav"], None, ["Give --stems a folder"]),
        ([], "time,what\n", ["does not begin", "--no-show"]),
        ([], HEADER + "0,format,2\n", ["newer rtsynth"]),
        ([], HEADER + "1,reverb,7\n", ["line 2", "0 to 1", "--no-show"]),
        ([], HEADER + "1,keys,60 60\n", ["line 2", "144 60 100"]),
        ([], HEADER + "1,preset,gone.yaml\n", ["gone.yaml", "--preset"]),
    ],
)
def test_bad_input_gets_one_line_with_the_cure(cli, tmp_path, options, show, words):
    if show:
        (tmp_path / "take.show.csv").write_text(show)
    outcome = cli("render", "take.wav", "out.wav", *options)
    (line,) = outcome.stderr.splitlines()
    assert outcome.status == 1 and all(word in line for word in words), line
    assert not (tmp_path / "out.wav").exists()

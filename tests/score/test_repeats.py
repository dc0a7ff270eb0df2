"""The order of a score's bars, and takes that skip or add its repeats."""

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from rtsynth.errors import RtsynthError
from rtsynth.kernels.frame import Frame
from rtsynth.score.align import align
from rtsynth.score.follower import Follower
from rtsynth.score.form import Form
from rtsynth.score.reader import read_score

RATE_HZ, NOTE_S, BAR_NOTES = 16000, 0.25, 8
KEYS = 60 + np.cumsum(np.random.default_rng(1).integers(1, 20, 20 * BAR_NOTES)).reshape(-1, BAR_NOTES) % 20
EIGHTHS = "<attributes><divisions>2</divisions></attributes>"


def line(inside, place="right"):
    return f'<barline location="{place}">{inside}</barline>'


def shown(inside):
    return f"<direction><direction-type>{inside}</direction-type></direction>"


def words(text):
    return shown(f"<words>{text}</words>")


SIGNS = {
    "(": line('<repeat direction="forward"/>', "left"),
    ")": line('<repeat direction="backward"/>'),
    ")3": line('<repeat direction="backward" times="3"/>'),
    ")again": line('<repeat direction="backward" after-jump="yes"/>'),
    "(next": line('<repeat direction="forward"/>'),
    "last)": line('<repeat direction="backward"/>', "left"),
    "implied": '<sound forward-repeat="yes"/>',
    **{f"[{n}": line(f'<ending number="{n}" type="start"/>', "left") for n in ("", "1", "2", "3", "1,2")},
    "]": line('<ending number="" type="stop"/>'),
    "end": line("<bar-style>light-heavy</bar-style>"),
    **{kind: f'<sound {kind}="yes"/>' for kind in ("dacapo", "fine")},
    **{kind: f'<sound {kind}="a"/>' for kind in ("segno", "dalsegno", "coda", "tocoda")},
    "segno-b": '<sound segno="b"/>',
    "dacapo-twice": '<sound dacapo="yes" time-only="1, 2"/>',
    **{text: words(text.replace("_", " ")) for text in ("Fine", "Trio", "Menuetto_D.C.", "D.S._al_Coda", "senza_D.C.")},
    "S": shown("<segno/>"),
    "O": shown("<coda/>"),
    "heading": "<attributes><time><beats>4</beats><beat-type>4</beat-type></time></attributes>" + words("Allegro"),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("repeats") / "score.musicxml"

    def read(plan):
        """From bars parted by "|", each with its SIGNS."""
        bars = ""
        for index, signs in enumerate(plan.split("|")):
            pitches = (
                f"<pitch><step>C</step><alter>{key - 60}</alter><octave>4</octave></pitch>" for key in KEYS[index]
            )
            notes = "".join(f"<note>{pitch}<duration>1</duration></note>" for pitch in pitches)
            marks = "".join(SIGNS[sign] for sign in signs.split())
            bars += f'<measure number="{index + 1}">{EIGHTHS}{notes}{marks}</measure>'
        path.write_text(f'<score-partwise><part id="P1">{bars}</part></score-partwise>')
        return read_score(path)

    return read


@pytest.mark.parametrize(
    ("plan", "order"),
    [
        (" | fine | | dacapo", "123412"),
        (" | [1 ] ) | [2 ] fine | dacapo", "1213413"),
        (" | ) | | )", "12123434"),
        (" | ) | ( | ", "121234"),
        ("( | ( | )", "12323"),
        ("( | ( ) | )", "12231223"),
        (" | ( )3 | ", "12223"),
        ("(next | | last)", "1223"),
        (" | implied | )", "12323"),
        (" | [1,2 ] ) | [3 ]", "121213"),
        (" | [1 ] ) | [2 ] ) | [3 ]", "121314"),
        (" | [1 ] ) | [2 ] | | )", "12134545"),
        (" | [1 ] ) | [2 ( ] | )", "1213434"),
        (" | [1 ] ) | ", "1213"),
        (" | [1 ] | [2 ]", "1213"),
        (" | [1 | ) | [2 | ", "123145"),
        (" | [1 ] | ) | [2 ]", "12314"),
        (" | [ ] ) | [ ]", "1213"),
        (" | ] ) | [2 ]", "1213"),
        (" | [2 ] | ", "123"),
        (" | [1 ] dacapo | [2 ]", "1213"),
        (") fine | ( ) dacapo", "11221"),
        (")again fine | dacapo", "11211"),
        ("fine | ", "12"),
        (" | dacapo-twice", "121212"),
        (" | segno tocoda | dalsegno | coda )", "123244"),
        ("segno | segno-b fine | dalsegno", "12312"),
        ("fine | dalsegno", "121"),
        (" | S O | D.S._al_Coda | O", "12324"),
        ("Fine | Menuetto_D.C.", "121"),
        ("Fine | senza_D.C.", "12"),
        (" | end | Trio | Menuetto_D.C. | ", "1234125"),
        ("Fine | ( | Menuetto_D.C. | )", "12342341"),
        ("end | fine end | dacapo end | )", "123244"),
        ("heading | heading | Trio | dacapo | heading", "123425"),
        ("heading | heading fine | dacapo", "12312"),
    ],
)
def test_bars_come_in_a_players_order(read, plan, order):
    assert "".join(map(str, read(plan).bar_numbers)) == order


@settings(max_examples=200)
@given(st.lists(st.lists(st.sampled_from(list(SIGNS)), max_size=3).map(" ".join), min_size=1, max_size=8))
def test_any_signs_give_an_order_that_can_be_followed(read, bars):
    form = Form(score := read("|".join(bars)))
    assert form.visits(form.sections) == list(range(len(form.sections)))
    assert score.note.tolist() == KEYS[score.bar_order].ravel().tolist()
    assert (form.hops(score.start_s) < score.note.size).all()


def test_repeats_that_multiply_past_all_use_are_refused(read):
    with pytest.raises(RtsynthError, match="with its repeats"):
        read("|".join(["("] * 10 + [")3"] * 10))


MINUET = " | | [1 ] ) | [2 ] | ( | ) fine | ( | ) dacapo"
TAKES = {
    "as written": "1231245656787812456",
    "no repeats": "124567812456",
    "only the first": "123124567812456",
    "only the last": "12456787812456",
    "after the da capo too": "123124565678781231245656",
    "straight through": "12345678",
    "from the middle": "678124",
}


def played(take):
    bars = np.array(list(take), int)
    return KEYS[bars - 1].ravel(), np.repeat(bars, BAR_NOTES).tolist()


@pytest.mark.parametrize("take", TAKES.values(), ids=TAKES)
def test_align_finds_every_note_whichever_repeats_are_taken(read, tmp_path, take):
    score, (keys, bars), note_s = read(MINUET), played(take), 1.2 * NOTE_S
    phase = 2 * np.pi * np.outer(440 * 2 ** ((keys - 69) / 12), np.arange(round(note_s * RATE_HZ))) / RATE_HZ
    tones = sum(np.sin(k * phase) / k for k in range(1, 5)) * np.linspace(0.2, 0.05, phase.shape[1])
    noise = np.random.default_rng(2).normal(0, 0.02, 3 * RATE_HZ)
    soundfile.write(tmp_path / "take.wav", np.append(noise, tones), RATE_HZ)
    found = align(tmp_path / "take.wav", score)
    assert [score.bar_at(at_s) for at_s in score.start_s[found.indices]] == bars
    assert found.audio_s == pytest.approx(3 + note_s * np.arange(keys.size), abs=0.05)
    assert not found.strayed_s
    assert (found.indices[0] == 0) == (take[0] == "1")
    if take == TAKES["as written"]:
        assert found.indices.tolist() == list(range(score.note.size))


@pytest.mark.parametrize("take", [take for take in TAKES.values() if take[0] == "1"])
def test_the_follower_misses_no_note_whichever_repeats_are_taken(read, take):
    score, (keys, bars), steps = read(MINUET), played(take), 25
    frames = np.zeros(keys.size * steps, Frame)
    frames["time_s"] = (np.arange(frames.size) + 0.5) * NOTE_S / steps
    frames["note"][:, 0] = np.arange(frames.size) // steps
    frames["f0_hz"][:, 0] = np.repeat(440 * 2 ** ((keys - 69) / 12), steps)
    indices, times_s = zip(*Follower(score, 1).hear(frames), strict=True)
    assert [score.bar_at(score.start_s[index]) for index in indices] == bars
    assert times_s == pytest.approx(NOTE_S * np.arange(keys.size), abs=0.1)

"""The made-up playing that the judges learn from: its labels are true, and held-out players stay out."""

import numpy as np
import pytest
import soundfile

from rtsynth.instruments.notes import note_to_hz
from tests.rigs.sound import RATE_HZ, cents, partials_db, tone
from training.judge.labels import labels_of
from training.material.bowings import hollowed
from training.material.notes import MS, Note, Player, recorded_players
from training.material.phrases import Style, phrase
from training.material.scenes import Cast
from training.material.strokes import Stroke

PURE = Player(
    "violin",
    [Note(tone(hz, 0.8, (0,), peak=1.4), np.full(800, hz), 0, hz) for hz in note_to_hz(range(50, 105, 4))],
    1.0,
)


@pytest.mark.parametrize("seed", range(3))
def test_a_phrase_sounds_the_pitches_of_its_labels(seed):
    played = phrase(PURE, 180, 2000, Style(True, 300, 0, 0, 0, 0.5, 0, 0, 0, 0.4), np.random.default_rng(seed))
    inside = np.concatenate([np.arange(start + 20, start + 35) for start in played.starts_ms])
    off = cents(played.audio, 440)[inside * MS] - 1200 * np.log2(played.f0_hz[inside, 0] / 440)
    assert len(played.starts_ms) > 10
    assert np.abs(off).max() < 10


def test_a_seed_repeats_a_scene_and_every_hop_has_a_right_answer():
    cast = Cast([PURE], np.random.default_rng(0).standard_normal(RATE_HZ))
    scene, again, other = (cast.scene(seed, 0.2, "violin") for seed in (1, 1, 2))
    assert np.array_equal(scene.audio, again.audio)
    assert not np.array_equal(scene.audio, other.audio)
    labels = labels_of(scene)
    assert (labels.may_rest | (labels.hz[:, 0] > 0)).all()
    assert not labels.may_rest.all()


@pytest.mark.parametrize("seed", range(3))
def test_a_hollow_note_keeps_its_odd_partials_faintly(seed):
    stroke = hollowed(Stroke(tone(200, 0.5, (0, 0, 0, 0)), np.full(500, 200.0)), np.random.default_rng(seed))
    first, second, third, fourth = partials_db(stroke.audio, 200, 4)
    assert -29 < first - second < -12
    assert -29 < third - fourth < -12


def test_whole_players_are_held_out(tmp_path):
    for name in ("violin/069_ff", "violin/069_second-player", "cello-iowa/069_ff", "cello/069_p"):
        path = tmp_path / "notes" / f"{name}.flac"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, tone(440, 1), RATE_HZ)
        path.with_suffix(".csv").write_text("time_s,f0_hz\n0,440\n1,440\n")
    heard, unheard = ({player.name for player in players} for players in recorded_players(tmp_path))
    assert (heard, unheard) == ({"violin", "cello"}, {"violin/second-player", "cello-iowa"})

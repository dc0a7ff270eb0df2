"""How a judge is marked on the players that were set aside."""

import numpy as np

from rtsynth.engine.sources import SOURCES
from rtsynth.engine.thresholds import THRESHOLDS, Evidence
from rtsynth.engine.weights import PITCH_MODEL, load
from rtsynth.kernels.sizes import HOP
from tests.rigs.sound import tone
from training.judge.thresholds import better
from training.judge.trial import Figures, cost, marks
from training.material.notes import MS
from training.material.phrases import Phrase
from training.material.scenes import Scene

PLAYED_HZ = np.repeat([220.0, 247.0, 262.0, 294.0], 400)  # at each millisecond
LOUD = np.full(PLAYED_HZ.size, 20.0)
AUDIO = tone(np.repeat(PLAYED_HZ, MS), 1.6)
SCENE = Scene(AUDIO, Phrase(AUDIO, PLAYED_HZ[:, None], [0, 400, 800, 1200]), SOURCES["violin"], LOUD, LOUD, True)


def heard(*octaves_ms):
    hz = PLAYED_HZ.copy()
    for start_ms, end_ms in octaves_ms:
        hz[start_ms:end_ms] *= 2
    return marks(SCENE, hz[np.arange(AUDIO.size // HOP) * HOP // MS])


def test_a_whole_note_in_the_wrong_octave_is_counted_apart_from_a_blip():
    assert heard()[:2] == (0, 0)
    assert heard((450, 480))[:2] == (1, 0)
    assert heard((820, 1200))[:2] == (0, 1)
    assert heard((450, 480), (800, 1200))[:2] == (1, 1)
    assert np.isinf(heard((800, 1200)).delays_ms).tolist() == [False, False, True, False]


def test_of_two_judges_with_one_mean_the_one_with_the_worse_worst_player_costs_more():
    even, uneven = ({name: Figures(100, blips, 0, 0, 0) for name, blips in enumerate(b)} for b in ((3, 3), (1, 5)))
    assert cost(uneven) > cost(even)


def test_thresholds_that_only_delay_a_clean_line_are_lowered():
    slow = THRESHOLDS._replace(dry_step=Evidence(7.0, 20.0))
    assert sum(better(slow, load(PITCH_MODEL), {"one": [SCENE]}).dry_step) < sum(slow.dry_step)

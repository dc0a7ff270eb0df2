"""A four-song show through JACK with a two-button pedal, and the same show again from its take."""

import numpy as np
import soundfile

from rtsynth.midi.show_table import read_show
from tests.live.test_live import COMMAND, PIPES, interface, jack_installed, run, server  # noqa: F401
from tests.rigs.jack import RATE_HZ, running, wait_until
from tests.rigs.recordings import violin
from tests.rigs.sound import level_db

SHOW = """
device: interface
in: 2
out: [1, 2]
dry_out: 4
set_list:
  - {sound: horn-section, controls: {key: D}}
  - {sound: cello-under, source: viola}
  - {name: Air, preset: flute, controls: {reverb: 0.4, keyboard: play}}
  - {sound: echo-lead, controllers: {filter_hz: 11}}
midi:
  in: pedals
  switches: {next_song: 80, hold: 81}
"""
NEXT, HOLD = ([(0xB0, cc, 127), (0xB0, cc, 0)] for cc in (80, 81))
SWELL = [(0xB0, 11, position) for position in range(20, 128, 9)]
LATER_SONGS = {
    '2 of 4, "Cello under": cello': SWELL,
    '3 of 4, "Air": flute': [*HOLD, (0x90, 55, 90)],
    '4 of 4, "Echo lead": lead': SWELL,
}


def test_four_songs_are_played_with_two_buttons_and_render_gives_the_same_show(server, interface, tmp_path):  # noqa: F811
    (tmp_path / "show.yaml").write_text(SHOW)
    pieces, take = np.array_split(violin(6), 4), tmp_path / "take.wav"
    command = [*COMMAND, "--config", tmp_path / "show.yaml", "--record", take, "--stereo", "--quiet"]
    with running(command, env=server.environment, **PIPES) as app:
        assert "(dry on 4) as trumpet, saxophone, trombone" in app.stdout.readline()
        heard = [interface.play(pieces[0])]
        for (title, moves), piece in zip(LATER_SONGS.items(), pieces[1:], strict=True):
            interface.send(*NEXT)
            assert any(f"Song {title}." in line for line in app.stdout)
            interface.start(piece)
            for move in moves:
                interface.send(move)
            heard.append(interface.finish())
        wait_until(lambda: soundfile.info(take).frames, "the take")
        drone = interface.play(np.zeros(4 * RATE_HZ))[0, -RATE_HZ // 2 :]
        app.terminate()
        assert app.wait() == 0
    for (left, right, unused, dry), piece in zip(heard, pieces, strict=True):
        assert min(level_db(left), level_db(right)) > level_db(piece) - 15 and not unused.any()
        assert abs(level_db(dry) - level_db(piece)) < 0.5
    assert level_db(drone) > -50

    changes = read_show(tmp_path / "take.show.csv")
    assert [len(each.value) for each in changes if each.name == "preset"] == [3, 1, 1, 1]
    assert {"expression", "filter_hz", "hold", "keys", "source"} <= {each.name for each in changes if each.time_s}
    live = soundfile.read(take)[0][:, 1:]
    again, other = (rendered(server, tmp_path, *options) for options in ([], ["--set", "reverb=0"]))
    assert np.abs(again - live).max() < 1e-5 < 0.01 < np.abs(other - live).max()


def rendered(server, folder, *options):  # noqa: F811
    done = run(server.environment, "render", "take.wav", "again.wav", "--stereo", *options, cwd=folder)
    assert "with the show in take.show.csv" in done.stdout, done.stderr
    return soundfile.read(folder / "again.wav")[0]


def test_a_dry_output_that_is_taken_is_refused_with_a_free_one(server, interface):  # noqa: F811
    done = run(server.environment, "--device", "interface", "--dry-out", "2")
    assert done.returncode == 1
    assert done.stderr == "Output 2 already plays the new voice, so it cannot be the dry one. Use --dry-out 3.\n"

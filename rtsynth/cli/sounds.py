"""`rtsynth sounds`."""

from rtsynth.cli.options import DEFAULT_PRESET, ConfigOption


def sounds(config_path: ConfigOption = None) -> None:
    """List what --song can name: the finished sounds, and the songs of your set list."""
    from rtsynth.config.finished import finished_sounds
    from rtsynth.config.loader import load_config

    width = max(map(len, finished_sounds()))
    for typed, sound in finished_sounds().items():
        print(f"{typed:<{width}}  {sound.about}")
    config = load_config(config_path)
    if songs := config.songs(config.preset or DEFAULT_PRESET, {}):
        print("\nYour set list, by number or by name:")
    for number, song in enumerate(songs, 1):
        print(f"{number:>3}  {song.name}  ({song.preset})" if song.name else f"{number:>3}  {song.preset}")
    print(f"\nPlay one: rtsynth --in 1 --song {next(iter(finished_sounds()))}")

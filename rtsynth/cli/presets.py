"""`rtsynth presets`."""


def presets() -> None:
    """List the instruments that --preset can name."""
    from rtsynth.instruments.library import list_presets

    found = list_presets()
    width = max((len(preset.name) for preset in found), default=0)
    for preset in found:
        print(f"{preset.name:<{width}}  {preset.description}")
        if preset.credit:
            print(f"{'':<{width}}  Credit: {preset.credit}")

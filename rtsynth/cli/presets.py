"""`rtsynth presets`."""


def presets() -> None:
    """List the instruments that --preset can name, with their MIDI program numbers."""
    from rtsynth.instruments.library import list_presets, preset_names

    found = list_presets()
    programs = {name: number for number, name in enumerate(preset_names(), 1)}
    width = max((len(preset.name) for preset in found), default=0)
    print(f"{'Name':<{width}}   PC  Description (PC is the MIDI program, counted from 1)")
    for preset in found:
        print(f"{preset.name:<{width}}  {programs[preset.name]:3}  {preset.description}")
        if preset.credit:
            print(f"{'':<{width}}       Credit: {preset.credit}")

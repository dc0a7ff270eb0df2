"""What the plug-in reads from this computer: the presets that `rtsynth plugin add` gives it."""

"""Makes the trained weights that rtsynth ships. Not installed."""

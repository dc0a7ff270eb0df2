"""Presets: their format, where they are found, the tables the kernels play, and measuring new ones."""

"""Trains the network of `rtsynth.hindsight`."""

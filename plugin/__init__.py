"""Builds the plug-in from the kernels: `make plugins`. Not installed."""

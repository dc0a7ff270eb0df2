"""Builds and serves the page: `make web`. Not installed."""

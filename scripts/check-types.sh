#!/bin/sh
# Run mypy on the source laid out as it is installed, with kernels/ inside rtsynth/. Takes the Python to use.
set -eu

tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
cp -R rtsynth benchmarks training pyproject.toml "$tree"
cp -R kernels presets "$tree/rtsynth"
cache=$PWD/.mypy_cache
cd "$tree"
PYTHONPATH='' "${1:-python3}" -m mypy --cache-dir "$cache" rtsynth benchmarks training

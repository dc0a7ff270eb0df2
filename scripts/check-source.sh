#!/bin/sh
# Run mypy and import-linter on the source laid out as it is installed, with kernels/ inside rtsynth/. Takes a bin folder.
set -eu

tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
cp -R rtsynth benchmarks native plugin training pyproject.toml .importlinter "$tree"
mkdir "$tree/web" && cp web/*.py "$tree/web"
cp -R kernels presets "$tree/rtsynth"
cache=$PWD/.mypy_cache
cd "$tree"
PYTHONPATH='' "$1/mypy" --cache-dir "$cache" rtsynth benchmarks native plugin training web
PYTHONPATH=$tree "$1/lint-imports" --no-cache >imports.log || { cat imports.log && exit 1; }
tail -n 1 imports.log

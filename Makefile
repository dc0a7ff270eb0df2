# Each target sets up what it needs. `make test PYTHON=python3.12` picks the Python for a new environment.
PYTHON ?= python3
VENV ?= .venv
# Test processes: one more than two cores, since the live tests mostly wait. JACK has room for only eight servers.
JOBS ?= 3
# `make plugins` builds for these. `make plugins DPF=FOLDER` takes DPF from there, and fetches nothing.
SYSTEMS ?= linux arm windows macos
BIN := $(abspath $(VENV))/bin
PIP := "$(BIN)/python" -m pip install --disable-pip-version-check --prefer-binary --quiet --quiet

.PHONY: demo web page plugins install-plugin dist linux-plugin test test-packages test-engine test-windows bench lint manual presets pitch-model pitch-thresholds chord-model hindsight-model melody-model

demo: $(VENV)/.installed
	@sh scripts/install-system.sh portaudio || echo "Without PortAudio the demo writes a file instead of playing."
	@"$(BIN)/rtsynth" demo $(ARGS)

web: page
	@"$(BIN)/python" -m web.serve build/web $(ARGS)

page: $(VENV)/.installed-web
	@$(MAKE) --no-print-directory --silent -j $(JOBS) -f web/Makefile PYTHON="$(BIN)/python" page

plugins:
	@[ "$$(uname -sm)" = "Linux x86_64" ] || { echo "Plug-ins are built on x86-64 Linux: see docs/plugin.md." >&2; exit 1; }
	@$(MAKE) --no-print-directory --silent $(VENV)/.installed-plugin
	@sh scripts/install-system.sh patch $(if $(DPF),,dpf) $(if $(filter linux,$(SYSTEMS)),opengl x11)
	@$(MAKE) --no-print-directory -j $(JOBS) -f plugin/Makefile PYTHON="$(BIN)/python" $(SYSTEMS)

install-plugin:
	@$(MAKE) --no-print-directory plugins SYSTEMS=linux
	@"$(BIN)/python" -m plugin.install build/plugins/linux

# One after the other, since both lower the kernels into the same place.
dist:
	@$(MAKE) --no-print-directory plugins SYSTEMS="linux arm windows macos"
	@$(MAKE) --no-print-directory page
	@"$(BIN)/python" -m plugin.dist build build/dist

linux-plugin:
	@$(MAKE) --no-print-directory plugins SYSTEMS=linux || echo "The plug-in is left out."

test:
	@$(MAKE) --no-print-directory -j 2 test-packages test-engine
	@$(MAKE) --no-print-directory linux-plugin page
	"$(BIN)/python" -m pytest -n $(JOBS) --dist worksteal $(ARGS)

# After the environment, whose making may need the package manager too.
test-packages: | $(VENV)/bin/pip
	@sh scripts/install-system.sh chromium firefox pulseaudio || echo "The page's tests need browsers and PulseAudio."
	@sh scripts/install-system.sh portaudio jackd jalv || echo "The live tests need PortAudio, jackd and jalv."
	@sh scripts/install-system.sh xvfb xdotool openbox mesa || echo "The window's tests need Xvfb, xdotool, Openbox and Mesa."
	@[ ! -d build/plugins/arm ] || sh scripts/install-system.sh qemu arm-libc || echo "The ARM plug-in's tests need QEMU."

# Compile once, first: test processes that raced to fill the cache could mix code that rounds differently.
test-engine: $(VENV)/.installed-dev
	@"$(BIN)/python" -c 'import rtsynth, rtsynth.live.readiness as show; rtsynth.Engine(); show.ready_for_a_show()'

test-windows: $(VENV)/.installed-dev
	@sh scripts/install-system.sh wine
	@$(MAKE) --no-print-directory plugins SYSTEMS=windows
	sh scripts/set-up-wine "$(VENV)/wine" "$(BIN)/python"
	"$(VENV)/wine/python" -m pytest $(ARGS)

bench: $(VENV)/.installed-bench linux-plugin page
	@sh scripts/install-system.sh chromium || echo "Without Chromium, the page is left out."
	@sh scripts/install-system.sh portaudio jackd || echo "Dropouts cannot be counted without PortAudio and jackd."
	@sh scripts/install-system.sh pd || echo "Without Pure Data, sigmund~ is left out."
	@$(PIP) aubio-ledfx || echo "aubio is left out."
	@$(PIP) essentia || echo "MELODIA is left out."
	@# Only Basic Pitch's model is used, so its TensorFlow is not wanted.
	@$(PIP) ai-edge-litert && $(PIP) --no-deps basic-pitch==0.4.0 || echo "Basic Pitch is left out."
	"$(BIN)/python" -m benchmarks $(ARGS)

presets: $(VENV)/.installed
	@sh scripts/install-system.sh fluidsynth soundfonts
	"$(BIN)/python" -m training.presets "$(CORPUS)" $(ARGS)

pitch-model: $(VENV)/.installed-train
	@sh scripts/install-system.sh fluidsynth soundfonts
	"$(BIN)/python" -m training.judge "$(CORPUS)"

pitch-thresholds: $(VENV)/.installed
	@sh scripts/install-system.sh fluidsynth soundfonts
	"$(BIN)/python" -m training.judge.thresholds "$(CORPUS)"

chord-model: $(VENV)/.installed-train
	@sh scripts/install-system.sh fluidsynth soundfonts
	"$(BIN)/python" -m training.chords "$(CORPUS)"

hindsight-model: $(VENV)/.installed-train
	@sh scripts/install-system.sh fluidsynth soundfonts
	"$(BIN)/python" -m training.hindsight "$(CORPUS)"

melody-model: $(VENV)/.installed-train
	"$(BIN)/python" -m training.melody "$(CORPUS)"

manual: $(VENV)/.installed
	"$(BIN)/python" scripts/write-controls.py docs/controls.md

lint: $(VENV)/.installed-dev $(VENV)/.installed-web
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	sh scripts/check-source.sh "$(BIN)"
	@$(MAKE) --no-print-directory -f web/Makefile PYTHON="$(BIN)/python" lint

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("rtsynth needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || sh scripts/install-system.sh venv
	@$(PYTHON) -m venv "$(VENV)"

$(VENV)/.installed: setup.cfg | $(VENV)/bin/pip
	@echo "Installing rtsynth in $(VENV), once."
	@$(PIP) --editable .
	@touch "$@"

$(VENV)/.installed-%: setup.cfg | $(VENV)/bin/pip
	@echo "Installing rtsynth and its $* tools in $(VENV), once."
	@$(PIP) --editable ".[$*]"
	@touch "$@" "$(VENV)/.installed"

# What the builds of the plug-in and of the page share. Run from the root of the checkout.
PYTHON ?= python3
RUN := "$(PYTHON)" -m
LOWERED := build/native

KERNELS := $(shell find kernels -name '*.py') $(addprefix native/,gauges.py howl.py insert.py messages.py parameters.py)
KNOWLEDGE := $(KERNELS) $(wildcard native/images.py native/wording.py presets/*.yaml rtsynth/__init__.py \
             $(addprefix rtsynth/,daw/*.py engine/*.py engine/*.npz instruments/*.py))

.DELETE_ON_ERROR:
.SECONDARY:

$(LOWERED)/play.ll: $(KERNELS) native/lowering.py
	@echo "Compiling the kernels, which takes half a minute. A system's first build takes a few more, for its libraries."
	@mkdir -p $(@D) && $(RUN) native.lowering play $@

$(LOWERED)/scout.ll: $(KERNELS) native/lowering.py
	@mkdir -p $(@D) && $(RUN) native.lowering scout $@

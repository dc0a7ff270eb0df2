# The steps of `make web`, run from the root of the checkout. docs/internals/architecture.md explains them.
include native/Makefile

PARTS := build/web-parts
OUT := build/web
ENTRIES := play scout
MODULES := $(PARTS)/fused.wasm $(PARTS)/wasm.wasm # the page takes the first that its browser accepts
PACKAGES := web/node_modules/.package-lock.json
export PATH := $(dir $(PYTHON)):$(PATH)

.PHONY: page lint

page: $(OUT)/index.html

lint: $(PACKAGES)
	cd web && npm run --silent lint

$(PACKAGES): web/package-lock.json
	@cd web && npm ci --silent --no-audit --no-fund

define OBJECT_RULE
$(PARTS)/$1/%.o: $(LOWERED)/%.ll native/objects.py native/wasm_tuning.py
	@mkdir -p $$(@D) && $(RUN) native.objects $$< web $1 $$@
endef
$(foreach variant,fused wasm,$(eval $(call OBJECT_RULE,$(variant))))

$(PARTS)/%.wasm: $(foreach entry,$(ENTRIES),$(PARTS)/%/$(entry).o)
	@$(RUN) ziglang cc -target wasm32-wasi -mexec-model=reactor -O2 -s $(ENTRIES:%=-Wl,--export=rtsynth_%) $^ -o $@

$(PARTS)/data/manifest.json: $(MODULES) $(KNOWLEDGE) web/assets.py web/manifest.py $(wildcard rtsynth/demo/*.py)
	@$(RUN) web.assets $(@D) $(MODULES)

$(OUT)/index.html: $(PARTS)/data/manifest.json $(PACKAGES) web/build.js native/notices.py $(shell find web/src -type f)
	@rm -rf $(OUT) && mkdir -p $(OUT) && cp -R $(PARTS)/data $(OUT)
	@$(RUN) native.notices $(OUT)/NOTICES.txt && cd web && node build.js ../$(OUT)
	@echo "Built $(OUT)/"

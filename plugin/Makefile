# The steps of `make plugins`, run from the root of the checkout. docs/architecture.md explains them.
include native/Makefile

DPF ?= /usr/share/dpf
PARTS := build/plugin-parts
OUT := build/plugins

TARGET_linux := x86_64-linux-gnu.2.27
TARGET_windows := x86_64-windows-gnu
TARGET_macos := aarch64-macos.11.0
VARIANTS_linux := sse4 avx2 avx512
VARIANTS_windows := $(VARIANTS_linux)
VARIANTS_macos := apple
FORMATS_linux := vst3 clap lv2
FORMATS_windows := vst3 clap
FORMATS_macos := vst3 clap
FORMAT_vst3 := VST3
FORMAT_clap := CLAP
FORMAT_lv2 := LV2
# A host must see only the entry points, or two plug-ins could mix up their C++ libraries.
# Zig leaves exit handlers behind when a library is unloaded, and they would crash the host: so it stays loaded.
# Without Zig's runtime, the arithmetic is the system's, which is quicker and the same as `rtsynth.Engine`'s.
LINK_linux = -rtlib=none -Wl,-z,nodelete -Wl,--no-undefined -Wl,--version-script=$(DPF)/utils/symbols/$(subst lv2,lv2-dsp,$*).version

CXX = $(RUN) ziglang c++ -target $(TARGET_$(SYSTEM)) -std=c++17 -O2 -DNDEBUG -fPIC -fvisibility=hidden \
      -Iplugin/src -I$(PARTS) -isystem $(PARTS)/distrho -Wno-nullability-completeness
FRAMEWORK := $(PARTS)/distrho/.mended

.PHONY: linux windows macos

$(PARTS)/generated.hpp: $(KNOWLEDGE) plugin/tables.py plugin/cpp.py
	@mkdir -p $(@D) && $(RUN) plugin.tables $(@D)

$(FRAMEWORK): plugin/framework.py $(wildcard $(DPF)/distrho/src/*.cpp)
	@$(RUN) plugin.framework "$(DPF)" $(@D) && touch $@

define SYSTEM_RULES
$(PARTS)/$1/%: SYSTEM := $1

$(PARTS)/$1/kernel-%.o: $(LOWERED)/play.ll native/objects.py
	@mkdir -p $$(@D) && $(RUN) native.objects $$< $1 $$* $$@

$(PARTS)/$1/wrapper.o: $(wildcard plugin/src/*) $(PARTS)/generated.hpp $(FRAMEWORK)
	@mkdir -p $$(@D) && $$(CXX) -Wall -Wextra -Wno-c23-extensions -c plugin/src/plugin.cpp -o $$@

$(PARTS)/$1/format-%.o: plugin/src/DistrhoPluginInfo.h $(FRAMEWORK)
	@mkdir -p $$(@D) && $$(CXX) -w -DDISTRHO_PLUGIN_TARGET_$$(FORMAT_$$*) -c $(PARTS)/distrho/DistrhoPluginMain.cpp -o $$@

$(PARTS)/$1/%.library: $(VARIANTS_$1:%=$(PARTS)/$1/kernel-%.o) $(PARTS)/$1/wrapper.o $(PARTS)/$1/format-%.o plugin/Makefile
	@$$(CXX) -w -shared -s $$(LINK_$1) $$(filter %.o,$$^) -o $$@

$1: $(FORMATS_$1:%=$(PARTS)/$1/%.library)
	@$(RUN) plugin.bundles $1 $(PARTS)/$1 "$(DPF)" $(OUT)/$1 >/dev/null
	@echo "Built" $(OUT)/$1/rtsynth.*
endef
$(foreach system,linux windows macos,$(eval $(call SYSTEM_RULES,$(system))))

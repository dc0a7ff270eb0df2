# The steps of `make plugins`, run from the root of the checkout. docs/internals/architecture.md explains them.
include native/Makefile

PARTS := build/plugin-parts
OUT := build/plugins
MENDED := $(PARTS)/dpf
FRAMEWORK := $(MENDED)/.mended
PRODUCTS := rtsynth rtsynth-keys

# A machine is a system with one kind of processor. macOS's two are joined in each bundle.
MACHINES_linux := linux
MACHINES_arm := arm
MACHINES_windows := windows
MACHINES_macos := macos macos-intel
TARGET_linux := x86_64-linux-gnu.2.27
TARGET_arm := aarch64-linux-gnu.2.27
TARGET_windows := x86_64-windows-gnu
TARGET_plain := $(TARGET_linux)
TARGET_macos := aarch64-macos.11.0
TARGET_macos-intel := x86_64-macos.11.0
VARIANTS_linux := sse4 avx2 avx512
VARIANTS_arm := arm
VARIANTS_windows := $(VARIANTS_linux)
VARIANTS_macos := apple
VARIANTS_macos-intel := sse4 avx2
FORMATS_linux := vst3 clap lv2 lv2-ui
FORMATS_arm := vst3 clap lv2
FORMATS_windows := vst3 clap
FORMATS_macos := vst3 clap
FORMAT_vst3 := VST3
FORMAT_clap := CLAP
FORMAT_lv2 := LV2
DEFINES_rtsynth-keys := -DRTSYNTH_KEYS

# A host must see only the entry points, or two plug-ins could mix up their C++ libraries.
# Zig leaves exit handlers behind when a library is unloaded, and they would crash the host: so it stays loaded.
# Without Zig's runtime, the arithmetic is the system's, which is quicker and the same as `rtsynth.Engine`'s.
SYMBOLS = $(MENDED)/utils/symbols/$(patsubst lv2,lv2-dsp,$(basename $(@F))).version
LINK_arm = -Wl,-z,nodelete -Wl,--no-undefined -Wl,--version-script=$(SYMBOLS)
LINK_linux = -rtlib=none $(LINK_arm)
LINK_plain = $(LINK_linux)

# The machines that have a window, and what it is drawn with.
SCREEN_linux := $(addprefix $(firstword $(wildcard /usr/lib/x86_64-linux-gnu /usr/lib64) /usr/lib)/,libGL.so libX11.so)
SCREEN_windows := -lopengl32 -lgdi32
WINDOW := -DRTSYNTH_WINDOW -DHAVE_DGL -DDGL_OPENGL -DHAVE_OPENGL -DDGL_FILE_BROWSER_DISABLED -isystem $(MENDED)/dgl \
          -isystem $(MENDED)/dgl/src/pugl-upstream/include
WINDOW_linux := $(WINDOW) -DHAVE_X11 -idirafter /usr/include
WINDOW_windows := $(WINDOW)
DGL := Application ApplicationPrivateData Color EventHandlers Geometry ImageBase ImageBaseWidgets NanoVG OpenGL pugl \
       Resources SubWidget SubWidgetPrivateData TopLevelWidget TopLevelWidgetPrivateData Widget WidgetPrivateData \
       Window WindowPrivateData

CXX = $(RUN) ziglang c++ -target $(TARGET_$(MACHINE)) -std=c++17 -O2 -g0 -DNDEBUG -fPIC -fvisibility=hidden
COMPILE = mkdir -p $(@D) && $(CXX) -Iplugin/src -I$(PARTS) -isystem $(MENDED)/distrho $(WINDOW_$(MACHINE)) \
          $(DEFINES_$(PRODUCT)) -Wno-nullability-completeness -Wno-c23-extensions -c -o $@
LINK = $(CXX) -w -shared -s $(LINK_$(MACHINE)) $(filter %.o,$^) -o $@
WRAPPER := $(wildcard plugin/src/*) $(PARTS)/generated.hpp $(FRAMEWORK)

.PHONY: linux arm windows macos

$(PARTS)/generated.hpp: $(KNOWLEDGE) plugin/tables.py plugin/cpp.py
	@mkdir -p $(@D) && $(RUN) plugin.tables $(@D)

$(FRAMEWORK): plugin/dpf.py plugin/framework.py plugin/patches $(wildcard plugin/patches/*)
	@$(RUN) plugin.framework $(@D) $(if $(DPF),"$(DPF)") && touch $@

# Takes a machine.
define MACHINE_RULES
$(PARTS)/$1/%: MACHINE := $1
ENGINE_$1 := $(VARIANTS_$1:%=$(PARTS)/$1/kernel-%.o) $(PARTS)/$1/embedded.o

$(PARTS)/$1/kernel-%.o: $(LOWERED)/play.ll native/objects.py
	@mkdir -p $$(@D) && $(RUN) native.objects $$< $1 $$* $$@

$(PARTS)/$1/embedded.o: $(PARTS)/generated.hpp
	@$$(COMPILE) $(PARTS)/embedded.cpp

$(PARTS)/$1/dgl/%.o: $(FRAMEWORK)
	@$$(COMPILE) -w $(MENDED)/dgl/src/$$*.cpp
endef

# Takes a machine and a product. An LV2's window is a library of its own, so that its sound loads without a screen.
define PRODUCT_RULES
$(PARTS)/$1/$2/%: PRODUCT := $2
DRAWING_$1_$2 := $(DGL:%=$(PARTS)/$1/dgl/%.o) $(PARTS)/$1/$2/window.o

$(PARTS)/$1/$2/wrapper.o: $(WRAPPER)
	@$$(COMPILE) -Wall -Wextra plugin/src/plugin.cpp

$(PARTS)/$1/$2/window.o: $(WRAPPER) $(wildcard plugin/window/*)
	@$$(COMPILE) -Wall -Wextra plugin/window/window.cpp

$(PARTS)/$1/$2/format-%.o: plugin/src/DistrhoPluginInfo.h $(FRAMEWORK)
	@$$(COMPILE) -w -DDISTRHO_PLUGIN_TARGET_$$(FORMAT_$$*) $(MENDED)/distrho/DistrhoPluginMain.cpp

$(PARTS)/$1/$2/view-%.o: plugin/src/DistrhoPluginInfo.h $(FRAMEWORK)
	@$$(COMPILE) -w -DDISTRHO_PLUGIN_TARGET_$$(FORMAT_$$*) $(MENDED)/distrho/DistrhoUIMain.cpp

$(PARTS)/$1/$2/lv2.library: $$(ENGINE_$1) $(addprefix $(PARTS)/$1/$2/,wrapper.o format-lv2.o) plugin/Makefile
	@$$(LINK)

$(PARTS)/$1/$2/lv2-ui.library: $$(DRAWING_$1_$2) $(PARTS)/$1/$2/view-lv2.o plugin/Makefile
	@$$(LINK) $(SCREEN_$1)

$(PARTS)/$1/$2/%.library: $$(ENGINE_$1) $(addprefix $(PARTS)/$1/$2/,wrapper.o format-%.o) plugin/Makefile \
                          $(if $(SCREEN_$1),$$(DRAWING_$1_$2) $(PARTS)/$1/$2/view-%.o)
	@$$(LINK) $(SCREEN_$1)
endef

# Takes a system.
define SYSTEM_RULES
$(foreach machine,$(MACHINES_$1),$(eval $(call MACHINE_RULES,$(machine))) \
  $(foreach product,$(PRODUCTS),$(eval $(call PRODUCT_RULES,$(machine),$(product)))))
$1: $(foreach machine,$(MACHINES_$1),$(foreach product,$(PRODUCTS),$(FORMATS_$1:%=$(PARTS)/$(machine)/$(product)/%.library)))
	@$(RUN) plugin.bundles $1 $(PARTS) $(MENDED) $(OUT)/$1 >/dev/null
	@echo "Built" $(OUT)/$1/rtsynth*
endef
$(foreach system,linux arm windows macos,$(eval $(call SYSTEM_RULES,$(system))))

# An LV2 describes itself by being run, and its ports depend on whether it has a window. So ARM's is described by a
# twin for this computer that has none.
$(PARTS)/plain/%: MACHINE := plain
ENGINE_plain := $(ENGINE_linux)
$(foreach product,$(PRODUCTS),$(eval $(call PRODUCT_RULES,plain,$(product))))
arm: $(PRODUCTS:%=$(PARTS)/plain/%/lv2.library)

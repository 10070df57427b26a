# make core        build/core-play, which plays an image on the simulated logic of lib/core
# make test-core   lint the logic and its benches, and compare the core with the C player
# make synth       the core's size and longest path on a 7-series FPGA; fails beyond the targets
# make synth-engine the same for dlpc_engine, with every input in use
# make synth-store the same for the build with a frame memory, which has no target of size
# make synth-video the same for the build that plays `video` alone, which it also routes for an ECP5
# make test-core-corpus CORPUS=dir [FRAMES=all] [PROFILES=video] [OPTIONS='--duration 1']
#                  pack each file in dir/content for the automotive parts, and play it in real time
# Each installs what is missing.

-include tests/core/flash.mk

CORE_PACKAGES := verilator g++ make zlib1g-dev
CORE_LOGIC := lib/core/dlpc_pkg.sv $(filter-out %_pkg.sv,$(sort $(wildcard lib/core/*.sv)))
PROFILES ?= stream,store,video
CORE_PLAY := $(BUILD)/core-play
CORE_BUILD := $(BUILD)/core
CORE_MODEL := $(CORE_BUILD)/Vboard__ALL.a
CORE_OBJECTS := $(patsubst %,$(CORE_BUILD)/%.o,board play play_options rom crc)
VERILATOR_INCLUDE = $(shell verilator --getenv VERILATOR_ROOT)/include
CORE_CXXFLAGS = -std=c++17 -Ilib -I. -isystem $(CORE_BUILD) -isystem $(dir $(FLASH_BENCH)) \
	-isystem $(VERILATOR_INCLUDE) -isystem $(VERILATOR_INCLUDE)/vltstd \
	-Wall -Wextra -Wconversion -Wshadow $(if $(WERROR),-Werror)

.PHONY: core setup-test-core lint-core test-core test-core-play test-core-corpus
.PHONY: synth synth-engine synth-store synth-video
core:
	@tools/install-packages $(CORE_PACKAGES)
	@$(MAKE) --no-print-directory -j$(JOBS) $(CORE_PLAY)

setup-test-core:
	@tools/install-packages $(BUILD_PACKAGES) $(CORE_PACKAGES) clang-format clang-tidy python3 \
		python3-numpy python3-pil

test-core: setup-test-core
	@$(MAKE) --no-print-directory -j$(JOBS) all $(CORE_PLAY) lint-core test-core-flash
	@$(MAKE) --no-print-directory test-core-play

# run.py is a link to the runner in tests/cli; -P lets this folder come first among the modules.
test-core-play: $(PROGRAM) $(CORE_PLAY)
	DLPC_BUILD=$(abspath $(BUILD)) DLPC_JOBS=$(JOBS) PYTHONPATH=tests/core:tests/cli \
		$(PYTHON) -B -P tests/core/run.py $(SUITE)

test-core-corpus: setup-test-core
	@test -d "$(CORPUS)/content" || { echo "Name a folder that has content/: CORPUS=dir" >&2; exit 1; }
	@$(MAKE) --no-print-directory -j$(JOBS) all $(CORE_PLAY)
	$(PYTHON) -B tools/core_corpus.py $(BUILD) "$(CORPUS)/content" $(or $(FRAMES),tightest) \
		$(PROFILES) $(OPTIONS)

# Building the benches lints each build of the core and every reader. The analyser gets a tenth
# of its usual steps, most of which it would spend inside the C++ library.
lint-core: $(CORE_MODEL) $(FLASH_BENCH)
	@echo "  LINT lib/core tests/core"
	@verilator --lint-only -Wall --top-module dlpc_top $(CORE_LOGIC)
	@clang-format --dry-run --Werror tests/core/*.cpp tests/core/*.h
	@printf '%s\n' tests/core/*.cpp | xargs -P $(JOBS) -I{} \
		clang-tidy --quiet {} -- $(CORE_CXXFLAGS) -fno-caret-diagnostics \
		-Xclang -analyzer-config -Xclang max-nodes=20000

synth synth-engine synth-store synth-video:
	@tools/install-packages yosys python3
	@ECP5_TOOLS=$(MODULE)/tools SEED=$(SEED) $(PYTHON) -B tools/synth.py $(BUILD)/synth \
		$(if $(filter synth,$@),stream,$(@:synth-%=%)) $(CORE_LOGIC)

$(CORE_MODEL): tests/core/board.vlt $(CORE_LOGIC) tests/core/board.sv
	@echo "  VERILATOR $@"
	@rm -rf $(@D) && mkdir -p $(@D)
	@verilator --cc -Wall -O3 --x-assign fast --x-initial unique --inline-mult 0 --output-split 0 \
		--top-module board --Mdir $(@D) $^
	@$(MAKE) -C $(@D) -f Vboard.mk OPT_FAST=-O2 Vboard__ALL.a verilated.o verilated_dpi.o \
		verilated_threads.o > $(@D)/build.log

$(CORE_BUILD)/%.o: tests/core/%.cpp $(wildcard tests/core/*.h) lib/player/rom.h $(CORE_MODEL)
	@echo "  CXX $<"
	@$(CXX) $(CORE_CXXFLAGS) -O2 -c -o $@ $<

$(CORE_BUILD)/%.o: lib/player/%.c lib/player/rom.h formats/open/layout.h $(CORE_MODEL)
	@$(CC) -std=c11 -DDLPC_PLAYER_VIDEO -Ilib -I. -O2 -c -o $@ $<

$(CORE_PLAY): $(CORE_OBJECTS) $(CORE_MODEL)
	@echo "  LD $@"
	@$(CXX) -o $@ $^ $(CORE_BUILD)/verilated*.o -lz -pthread

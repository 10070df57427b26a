# make fuzz   run libFuzzer on our own parsers, under AddressSanitizer and UBSan
#             TARGET=name picks one of FUZZ_TARGETS; FUZZ_SECONDS is the time for each
# What a run learns stays in build/fuzz/corpus. It stops at a finding, and saves the input in
# build/fuzz/findings; `build/fuzz/NAME-fuzzer FILE` runs that again.

FUZZ_TARGETS := player decoder stock bitstream config manifest source header svg
FUZZ_SECONDS ?= 600
FUZZ_CHOSEN = $(or $(TARGET),$(FUZZ_TARGETS))
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

.PHONY: fuzz $(FUZZ_TARGETS:%=fuzz-%)
fuzz:
	$(if $(filter-out $(FUZZ_TARGETS),$(TARGET)),$(error TARGET must be one of: $(FUZZ_TARGETS)))
	@tools/install-packages $(BUILD_PACKAGES) clang libclang-rt-dev llvm python3 python3-numpy \
		python3-pil ffmpeg imagemagick libavif-bin libjxl-tools mkvtoolnix
	@$(MAKE) --no-print-directory -j$(JOBS) all
	@$(MAKE) --no-print-directory -j$(JOBS) BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
		$(FUZZ_CHOSEN:%=$(FUZZ_BUILD)/%-fuzzer)
	@$(MAKE) --no-print-directory $(FUZZ_CHOSEN:%=fuzz-%)

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%:
	@mkdir -p $(FUZZ_BUILD)/corpus/$* $(FUZZ_BUILD)/findings
	@$(PYTHON) -B tests/fuzz/seeds.py $(PROGRAM) $* $(FUZZ_BUILD)/corpus/$*
	LSAN_OPTIONS='print_suppressions=0:suppressions="$(CURDIR)/tests/fuzz/leaks.supp"' \
	$(FUZZ_BUILD)/$*-fuzzer -max_total_time=$(FUZZ_SECONDS) -timeout=10 -print_final_stats=1 \
		-entropic_scale_per_exec_time=1 -artifact_prefix=$(FUZZ_BUILD)/findings/$*- $(FUZZ_BUILD)/corpus/$*

# Loops over every mirror, in which tracing comparisons costs most of the time and finds nothing.
FUZZ_UNTRACED := formats/stock/plane lib/sequence/duty
$(FUZZ_UNTRACED:%=$(BUILD)/obj/%.o): COMPILE += $(if $(findstring fuzzer,$(CFLAGS)),-fno-sanitize-coverage=trace-cmp)

$(BUILD)/bitstream-fuzzer: WRAPPED := dlpc_buffer_extend
$(BUILD)/config-fuzzer: WRAPPED := dlpc_buffer_read_file access dlpc_is_same_file dlpc_pattern_match
$(BUILD)/manifest-fuzzer: WRAPPED := dlpc_buffer_read_file dlpc_hash_file dlpc_hash_as_file
$(BUILD)/source-fuzzer: WRAPPED := dlpc_check_picture_size
FUZZ_OBJECTS := $(BUILD)/obj/tests/fuzz
$(BUILD)/decoder-fuzzer: $(FUZZ_OBJECTS)/player_fuzz.o $(FUZZ_OBJECTS)/no_checksums.o
$(patsubst %,$(BUILD)/%-fuzzer,$(filter-out decoder,$(FUZZ_TARGETS))): $(BUILD)/%-fuzzer: \
	$(FUZZ_OBJECTS)/%_fuzz.o
$(FUZZ_TARGETS:%=$(BUILD)/%-fuzzer): $(patsubst %,$(FUZZ_OBJECTS)/%.o,fuzz mock_port source_file) \
	$(LIBRARY)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $(WRAPPED:%=-Wl,--wrap=%) -o $@ \
		$(filter %.o,$^) $(LIBRARY) $(MODULE_LIBS)

-include $(wildcard $(BUILD)/obj/tests/fuzz/*.d)

# Every file in presets/ is built into the library, so a new DMD needs no change to the code.

PRESETS := $(sort $(wildcard presets/*.ini))
EMBEDDED += $(BUILD)/embedded/presets.inc

# The folder is a prerequisite so that removing a preset counts as a change.
$(BUILD)/embedded/presets.inc: $(PRESETS:%=$(BUILD)/embedded/%.inc) presets
	@for file in $(filter %.inc,$^); do cat $$file; echo '0,'; done > $@

$(BUILD)/obj/lib/config/preset.o: $(BUILD)/embedded/presets.inc

# make firmware        the bare-metal example, as build/firmware/checksums.elf;
#                      VIDEO=1 adds the video profile, in build/firmware-video
# make test-firmware   install what is missing, run it under QEMU and compare it with the host
# make footprint       the player's code, RAM, stack and instructions; fails beyond the targets

FIRMWARE_PACKAGES := gcc-arm-none-eabi qemu-system-arm python3 python3-numpy python3-pil
CROSS ?= arm-none-eabi-
FIRMWARE := $(BUILD)/firmware$(if $(VIDEO),-video)
# No C library and no libgcc: a call of either fails to link.
FIRMWARE_CFLAGS := -std=c11 -mcpu=cortex-m3 -mthumb -Os -ffreestanding -nostdlib -Ilib -I. \
	$(if $(VIDEO),-DDLPC_PLAYER_VIDEO) $(WARNINGS) $(if $(WERROR),-Werror)

PLAYER_SOURCES := $(sort $(wildcard lib/player/*.c $(if $(VIDEO),lib/player/video/*.c)))
PLAYER_FIRMWARE_OBJECTS := $(PLAYER_SOURCES:%.c=$(FIRMWARE)/%.o)
SAMPLE_FIRMWARE_OBJECTS := $(patsubst %.c,$(FIRMWARE)/%.o,$(wildcard samples/firmware/*.c))

.PHONY: firmware setup-firmware test-firmware footprint
setup-firmware:
	@tools/install-packages $(BUILD_PACKAGES) $(FIRMWARE_PACKAGES)

firmware: $(FIRMWARE)/checksums.elf

test-firmware: setup-firmware
	@$(MAKE) --no-print-directory -j$(JOBS) all firmware VIDEO=
	@$(MAKE) --no-print-directory -j$(JOBS) firmware VIDEO=1
	DLPC_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests/firmware $(PYTHON) -B tests/cli/run.py firmware

footprint: setup-firmware
	@$(MAKE) --no-print-directory -j$(JOBS) all $(BUILD)/firmware/count.elf VIDEO=
	@$(MAKE) --no-print-directory -j$(JOBS) $(BUILD)/firmware-video/count.elf VIDEO=1
	@$(PYTHON) -B tools/footprint.py $(BUILD) $(CROSS)
	@$(PYTHON) -B tools/footprint.py $(BUILD) $(CROSS) video

$(PLAYER_FIRMWARE_OBJECTS) $(SAMPLE_FIRMWARE_OBJECTS): $(FIRMWARE)/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC $< (Cortex-M3)"
	@$(CROSS)gcc $(FIRMWARE_CFLAGS) -fcallgraph-info=su -MMD -MP -c -o $@ $<

$(FIRMWARE)/%.elf: samples/firmware/mps2-an385.ld $(FIRMWARE)/samples/firmware/%.o \
		$(FIRMWARE)/samples/firmware/board.o $(PLAYER_FIRMWARE_OBJECTS)
	@$(CROSS)gcc $(FIRMWARE_CFLAGS) -o $@ -T $^

-include $(PLAYER_FIRMWARE_OBJECTS:.o=.d) $(SAMPLE_FIRMWARE_OBJECTS:.o=.d)

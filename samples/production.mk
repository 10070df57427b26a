DLPC_PACK ?= build/dlpc-pack
OUT ?= build/line
# The folder where the line puts each unit's measurement, as unit-SERIAL.ini.
MEASURED ?= samples

.DELETE_ON_ERROR:
.PHONY: all
all: $(OUT)/left.bin $(OUT)/right.bin $(OUT)/left-example.bin

$(OUT)/left.bin $(OUT)/right.bin: $(OUT)/%.bin: samples/project.ini
	mkdir -p $(OUT)
	$(DLPC_PACK) build $< --define door=$* -o $@ --flash-size 16MiB --pad --strict --quiet \
		--header $(OUT)/$*.h --manifest $(OUT)/$*.json --depfile $(OUT)/$*.d

$(OUT)/%.h: $(OUT)/%.bin ;
$(OUT)/left.json $(OUT)/right.json: %.json: %.bin ;

define make_unit
	$(DLPC_PACK) update $< --set serial=$* --calibrate $(MEASURED)/unit-$*.ini --strict --quiet \
		-o $(basename $@).bin --manifest $(basename $@).json
	$(DLPC_PACK) verify $(basename $@).bin --manifest $(basename $<).json --strict --quiet
endef

$(OUT)/left-%.bin $(OUT)/left-%.json: $(OUT)/left.bin $(MEASURED)/unit-%.ini
	$(make_unit)

$(OUT)/right-%.bin $(OUT)/right-%.json: $(OUT)/right.bin $(MEASURED)/unit-%.ini
	$(make_unit)

-include $(OUT)/left.d $(OUT)/right.d

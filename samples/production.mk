DLPC_PACK ?= build/dlpc-pack
OUT ?= build/line

.DELETE_ON_ERROR:
$(OUT)/content.bin $(OUT)/clips.h &: samples/project.ini
	mkdir -p $(OUT)
	$(DLPC_PACK) build $< -o $(OUT)/content.bin --flash-size 16MiB --pad --quiet \
		--header $(OUT)/clips.h --manifest $(OUT)/content.json --depfile $(OUT)/content.d

$(OUT)/unit-%.bin: $(OUT)/content.bin
	$(DLPC_PACK) update $< --set serial=$* -o $@ --quiet

-include $(OUT)/content.d

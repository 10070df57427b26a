# The readers of input files, and the program through which tests see what they decode.

# At -O2, GCC leaves loops of unknown length scalar. The results are the same either way.
PIXEL_LOOPS := $(addprefix $(BUILD)/obj/lib/source/colour/,unpack.o convert.o deinterlace.o)
$(PIXEL_LOOPS): LANGUAGE += -ftree-vectorize -fno-trapping-math

TEST_PROGRAMS += $(BUILD)/decode-source
$(BUILD)/decode-source: $(BUILD)/obj/tests/programs/decode_source.o $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(MODULE_LIBS)

-include $(BUILD)/obj/tests/programs/decode_source.d

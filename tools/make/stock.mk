# A program that runs a vendor's still through our stock encoder, for tests/corpus/test_stock_sample.py.

TEST_PROGRAMS += $(BUILD)/stock-reencode

$(BUILD)/stock-reencode: $(BUILD)/obj/tests/corpus/stock_reencode.o $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(MODULE_LIBS)

-include $(BUILD)/obj/tests/corpus/stock_reencode.d

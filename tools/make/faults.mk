# A copy of the program in which tests/cli/test_safety.py can make an allocation or a write fail.

FAULTY_CALLS := malloc calloc realloc aligned_alloc strdup strndup fwrite copy_file_range \
	fsync rename
TEST_PROGRAMS += $(BUILD)/dlpc-pack-faulty

$(BUILD)/dlpc-pack-faulty: $(BUILD)/obj/tests/programs/faults.o $(CMD_OBJECTS) $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) $(FAULTY_CALLS:%=-Wl,--wrap=%) -o $@ $^ $(MODULE_LIBS)

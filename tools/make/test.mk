# make test             everything below, after installing what is missing
# make test-unit        the Check suites; SUITE=name runs tests/unit/name_test.c alone
# make test-cli         the command-line tests; SUITE=name runs tests/cli/test_name.py alone
# make test-sanitized   both again under AddressSanitizer and UBSan
# make test-threads     the pipeline's tests under ThreadSanitizer

TEST_PACKAGES := check ffmpeg python3 python3-numpy python3-scipy python3-pil imagemagick webp \
	libtiff-tools srecord flashrom gtkwave chromium fonts-dejavu-core ninja-build git dpkg-dev locales \
	libavif-bin libheif-examples libjxl-tools openexr mkvtoolnix time

UNIT_SOURCES := $(sort $(wildcard tests/unit/*.c))
UNIT_OBJECTS := $(UNIT_SOURCES:%.c=$(BUILD)/obj/%.o)
UNIT_SUITES := $(patsubst tests/unit/%_test.c,%,$(filter %_test.c,$(UNIT_SOURCES)))
SUITE_LIST := $(BUILD)/embedded/suites.inc
# Programs that the command-line tests run beside dlpc-pack; other topics add theirs.
TEST_PROGRAMS += $(PROGRAM)
EMBEDDED += $(SUITE_LIST)

.PHONY: test run-tests test-unit test-cli test-programs test-sanitized test-threads setup-test FORCE
setup-test:
	@tools/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)

test: setup-test
	@$(MAKE) --no-print-directory -j$(JOBS) run-tests

run-tests: test-unit test-cli

test-unit: $(BUILD)/unit-tests
	$(if $(SUITE),CK_RUN_SUITE=$(SUITE)) $<

test-cli: test-programs
	DLPC_BUILD=$(abspath $(BUILD)) DLPC_JOBS=$(JOBS) $(PYTHON) -B tests/cli/run.py $(SUITE) $(CLI_SUITES)

.SECONDEXPANSION:
test-programs: $$(TEST_PROGRAMS)

# A sanitizer's finding must not look like exit code 1, which the tests expect for bad input.
# The instrumentation makes GCC warn of conversions that are not in the source, hence no -Werror.
test-sanitized:
	@ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1 UBSAN_OPTIONS=exitcode=99 DLPC_SANITIZED=1 \
		LSAN_OPTIONS='print_suppressions=0:suppressions="$(CURDIR)/tests/leaks.supp"' \
		$(MAKE) --no-print-directory BUILD=$(BUILD)/asan WERROR= test \
		CFLAGS='-O2 -g -fsanitize=address,undefined -fno-sanitize-recover=all'

test-threads:
	@TSAN_OPTIONS=halt_on_error=1:exitcode=99:ignore_noninstrumented_modules=1 DLPC_SANITIZED=1 \
		$(MAKE) --no-print-directory -j$(JOBS) BUILD=$(BUILD)/tsan SUITE=threads test-cli \
		CFLAGS='-O2 -g -fsanitize=thread'

$(SUITE_LIST): FORCE
	@mkdir -p $(@D)
	@printf 'SUITE(%s)\n' $(UNIT_SUITES) > $@.new; cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(UNIT_OBJECTS): | $(SUITE_LIST)
$(BUILD)/obj/tests/unit/main.o: $(SUITE_LIST)
$(BUILD)/unit-tests: $(UNIT_OBJECTS) $(LIBRARY)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(MODULE_LIBS) $(shell $(PKG_CONFIG) --libs check 2>/dev/null)

-include $(UNIT_OBJECTS:.o=.d)

# make            build the program and the library
# make demo       install what is missing, build, pack the sample and write previews
# make test       install what is missing, run the unit and command-line tests
# Further targets are in tools/make/, one file a topic.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)

VERSION := $(shell sed -n 's/.*DLPC_VERSION "\(.*\)"/\1/p' lib/include/dlpc/version.h)
include tools/libraries.mk
# macOS keeps iconv apart from its C library.
SYSTEM_LIBS := $(if $(filter Darwin,$(shell uname -s)),-liconv)
MODULE_LIBS += $(SYSTEM_LIBS)

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
# No fused multiply-add: an image must be the same bytes on every processor.
LANGUAGE := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DDLPC_PLAYER_VIDEO -ffp-contract=off
INCLUDES = -Ilib/include -Ilib -I. -I$(BUILD)/embedded $(MODULE_CFLAGS)
COMPILE = $(CC) $(LANGUAGE) $(INCLUDES) $(WARNINGS) $(if $(WERROR),-Werror) $(CPPFLAGS) $(CFLAGS)

LIB_SOURCES := $(sort $(shell find lib formats -name '*.c'))
CMD_SOURCES := $(sort $(shell find cmd -name '*.c'))
LIB_OBJECTS := $(LIB_SOURCES:%.c=$(BUILD)/obj/%.o)
CMD_OBJECTS := $(CMD_SOURCES:%.c=$(BUILD)/obj/%.o)
PUBLIC_HEADERS := $(sort $(wildcard lib/include/dlpc/*.h))
PUBLIC_LIBRARY := $(BUILD)/libdlpc.a
# The same objects with every function in view, for tests.
LIBRARY := $(BUILD)/libdlpc-internal.a
PROGRAM := $(BUILD)/dlpc-pack

.PHONY: all check-libraries setup demo clean
.DELETE_ON_ERROR:
all: $(PROGRAM)

$(PROGRAM): $(CMD_OBJECTS) $(PUBLIC_LIBRARY)
	@echo "  LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(MODULE_LIBS)

$(LIBRARY): $(LIB_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(PUBLIC_LIBRARY): $(LIB_OBJECTS) $(PUBLIC_HEADERS) tools/link-library
	@CC='$(CC)' AR='$(AR)' tools/link-library $@ lib/include/dlpc $(LIB_OBJECTS)

# The command sees the public headers only.
$(CMD_OBJECTS): INCLUDES = -Ilib/include -Icmd/dlpc-pack $(MODULE_CFLAGS)

$(BUILD)/obj/%.o: %.c | check-libraries
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) -fPIC -MMD -MP -c -o $@ $<

# Any file as a list of byte values, to #include inside an array's braces.
$(BUILD)/embedded/%.inc: %
	@mkdir -p $(@D)
	@od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@

check-libraries:
	@missing=; command -v $(PKG_CONFIG) >/dev/null || missing=" pkg-config"; \
	for m in $(MODULES); do $(PKG_CONFIG) --exists $$m 2>/dev/null || missing="$$missing $$m"; done; \
	if [ -n "$$missing" ]; then \
		echo "Missing:$$missing" >&2; \
		echo "'make setup' installs them with apt, or names the packages of Homebrew or dnf" >&2; \
		exit 1; fi

setup:
	@tools/install-packages $(BUILD_PACKAGES)

# A second make, because the first read the libraries' flags before they were installed.
demo: setup
	@$(MAKE) --no-print-directory -j$(JOBS) all
	$(PROGRAM) samples/anim.mp4 --part DLP2021 -o $(BUILD)/anim.bin --dump-png $(BUILD)/preview

clean:
	rm -rf $(BUILD)

include $(sort $(wildcard tools/make/*.mk))
-include $(LIB_OBJECTS:.o=.d) $(CMD_OBJECTS:.o=.d)

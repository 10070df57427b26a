# make            build the program and the library
# make demo       install what is missing, build, pack the sample and write previews
# make test       install what is missing, run the unit and command-line tests
# Further targets are in tools/make/, one file a topic.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc 2>/dev/null || echo 2)

VERSION := $(shell sed -n 's/^\#define DLPC_VERSION "\(.*\)"/\1/p' lib/include/dlpc/version.h)
MODULES := libavformat libavcodec libavutil libswscale libpng libtiff-4 liblz4 inih jansson lcms2 \
	libjpeg libwebp libwebpdemux zlib
BUILD_PACKAGES := gcc libc6-dev pkg-config libavformat-dev libavcodec-dev libavutil-dev \
	libswscale-dev libpng-dev libtiff-dev liblz4-dev libinih-dev libjansson-dev liblcms2-dev \
	libjpeg-dev libwebp-dev zlib1g-dev

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
# No fused multiply-add: an image must be the same bytes on every processor.
LANGUAGE := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -ffp-contract=off
MODULE_CFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(MODULES) 2>/dev/null))
MODULE_LIBS := $(shell $(PKG_CONFIG) --libs $(MODULES) 2>/dev/null) -lm -pthread
INCLUDES = -Ilib/include -Ilib -I. -I$(BUILD)/embedded $(MODULE_CFLAGS)
COMPILE = $(CC) $(LANGUAGE) $(INCLUDES) $(WARNINGS) $(if $(WERROR),-Werror) $(CPPFLAGS) $(CFLAGS)

LIB_SOURCES := $(sort $(wildcard lib/*/*.c formats/*/*.c))
CMD_SOURCES := $(sort $(wildcard cmd/dlpc-pack/*.c))
LIB_OBJECTS := $(LIB_SOURCES:%.c=$(BUILD)/obj/%.o)
CMD_OBJECTS := $(CMD_SOURCES:%.c=$(BUILD)/obj/%.o)
LIBRARY := $(BUILD)/libdlpc.a
PROGRAM := $(BUILD)/dlpc-pack

.PHONY: all check-libraries setup demo clean
.DELETE_ON_ERROR:
all: $(PROGRAM)

$(PROGRAM): $(CMD_OBJECTS) $(LIBRARY)
	@echo "  LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(MODULE_LIBS)

$(LIBRARY): $(LIB_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

# The command sees the public headers only.
$(CMD_OBJECTS): INCLUDES = -Ilib/include $(MODULE_CFLAGS)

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
		echo "On Debian, 'make setup' installs them: $(BUILD_PACKAGES)" >&2; exit 1; fi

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

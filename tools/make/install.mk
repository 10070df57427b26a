# make install     the program, library, headers, player sources and manuals, under PREFIX and DESTDIR
# make uninstall   remove the same files
# make deb         a Debian package of them, in $(BUILD)

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/dlpc-pack
DEB_MAINTAINER ?= dlpc-pack <root@localhost>

UMBRELLA := $(BUILD)/embedded/dlpc/dlpc.h
MAN_PAGE := $(BUILD)/share/dlpc-pack.1
COMPLETION := $(BUILD)/share/dlpc-pack
PC_FILE := $(BUILD)/share/dlpc.pc
EMBEDDED += $(UMBRELLA)

# The manual keeps its folders, so that its links still lead somewhere.
DOC_FOLDERS := docs samples presets samples/board $(patsubst %/,%,$(wildcard samples/board/*/)) \
	$(patsubst %/,%,$(sort $(dir $(wildcard formats/*/*.md))))
docs_in = $(if $(filter formats/%,$1),$(wildcard $1/*.md),$(wildcard $1/*.*))
define newline


endef

# $(call installed,ACTION) calls ACTION with the mode, the folder and the files of each group.
define installed
$(call $1,755,$(BINDIR),$(PROGRAM))
$(call $1,644,$(LIBDIR),$(PUBLIC_LIBRARY))
$(call $1,644,$(LIBDIR)/pkgconfig,$(PC_FILE))
$(call $1,644,$(INCLUDEDIR)/dlpc,$(PUBLIC_HEADERS) $(UMBRELLA))
$(call $1,644,$(DATADIR)/man/man1,$(MAN_PAGE))
$(call $1,644,$(DATADIR)/bash-completion/completions,$(COMPLETION))
$(call $1,644,$(DATADIR)/dlpc-pack/player,$(wildcard lib/player/*.[ch]))
$(call $1,644,$(DATADIR)/dlpc-pack/player/video,$(wildcard lib/player/video/*.[ch]))
$(call $1,644,$(DATADIR)/dlpc-pack/formats/open,$(wildcard formats/open/layout.h formats/open/*.md))
$(call $1,644,$(DATADIR)/dlpc-pack/presets,$(PRESETS))
$(call $1,644,$(DATADIR)/dlpc-pack/core,$(wildcard lib/core/*.*))
$(call $1,644,$(DATADIR)/dlpc-pack,LICENSE)
$(call $1,644,$(DOCDIR),$(wildcard *.md) LICENSE samples/example.c)
$(foreach folder,$(DOC_FOLDERS),$(call $1,644,$(DOCDIR)/$(folder),$(call docs_in,$(folder)))$(newline))
endef
put_files = $(if $3,@install -d "$(DESTDIR)$2" && install -m $1 $3 "$(DESTDIR)$2")
remove_files = @rm -f $(foreach file,$(notdir $3),"$(DESTDIR)$2/$(file)")

.PHONY: install uninstall deb
install: $(PROGRAM) $(UMBRELLA) $(MAN_PAGE) $(COMPLETION) $(PC_FILE)
	$(call installed,put_files)
	@echo "Installed in $(DESTDIR)$(PREFIX)"

uninstall:
	$(call installed,remove_files)
	@for own in "$(INCLUDEDIR)/dlpc" "$(DATADIR)/dlpc-pack" "$(DOCDIR)"; do \
		[ ! -d "$(DESTDIR)$$own" ] || find "$(DESTDIR)$$own" -type d -empty -delete; done
	@echo "Removed from $(DESTDIR)$(PREFIX)"

deb:
	@tools/install-packages $(BUILD_PACKAGES) dpkg-dev
	@rm -rf $(BUILD)/deb
	@$(MAKE) --no-print-directory -j$(JOBS) install PREFIX=/usr DESTDIR=$(BUILD)/deb/root
	@tools/build-deb $(BUILD)/deb $(VERSION) "$(DEB_MAINTAINER)" $(BUILD_PACKAGES)

$(UMBRELLA): $(PUBLIC_HEADERS)
	@mkdir -p $(@D)
	@{ printf '/* The whole of libdlpc, for C and C++. */\n#ifndef DLPC_DLPC_H\n#define DLPC_DLPC_H\n'; \
		printf '\n#ifdef __cplusplus\nextern "C" {\n#endif\n\n'; \
		printf '#include "dlpc/%s"\n' $(notdir $^); \
		printf '\n#ifdef __cplusplus\n}\n#endif\n\n#endif\n'; } > $@

$(MAN_PAGE): $(PROGRAM)
	@mkdir -p $(@D)
	@$< manual > $@

$(COMPLETION): $(PROGRAM)
	@mkdir -p $(@D)
	@$< completion > $@

# The library is static, so what it needs is not private. Paths go from the file's own folder, so a
# staged or moved installation works too.
$(PC_FILE): FORCE
	@mkdir -p $(@D)
	@rm -f $@
	@from="$(LIBDIR)"; to="$(INCLUDEDIR)"; up=; \
	while [ "$${to#"$$from"/}" = "$$to" ] && [ "$${from%/*}" != "$$from" ]; do \
		from=$${from%/*}; up=../$$up; done; \
	printf '%s\n' 'libdir=$${pcfiledir}/..' "includedir=\$${libdir}/$$up$${to#"$$from"/}" '' \
		'Name: dlpc' 'Description: Packs video into flash images for TI micromirror projectors' \
		'Version: $(VERSION)' 'Requires: $(LINKED_MODULES)' 'Cflags: -I$${includedir}' \
		'Libs: -L$${libdir} -ldlpc -lm -pthread $(SYSTEM_LIBS)' > $@

# tests/cli/test_released.py builds the released example with these.
TEST_PROGRAMS += $(UMBRELLA) $(PC_FILE)

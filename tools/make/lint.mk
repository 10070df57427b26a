# make lint     clang-format and clang-tidy on all C code; FILES=... narrows it
# make format   rewrite the same files in the house layout

FILES ?= $(sort $(shell find cmd lib formats samples tests -name '*.[ch]'))

.PHONY: lint lint-files format
lint:
	@tools/install-packages $(BUILD_PACKAGES) check clang-format clang-tidy
	@$(MAKE) --no-print-directory lint-files

.SECONDEXPANSION:
lint-files: $$(EMBEDDED)
	@clang-format --dry-run --Werror $(FILES)
	@printf '%s\n' $(filter %.c,$(FILES)) | xargs -P $(JOBS) -I{} \
		clang-tidy --quiet {} -- $(LANGUAGE) $(INCLUDES) $(WARNINGS) -fno-caret-diagnostics

format:
	@clang-format -i $(FILES)

# make lint     every language's linter, and the links in the docs; FILES=... narrows the C files
# make format   rewrite the C files in the house layout

FILES ?= $(sort $(shell find cmd lib formats samples tests -name '*.[ch]' -not -path 'tests/golden/*'))

# Scripts that are older than these checks are listed, and left as they are.
SCRIPTS = $(filter-out $(shell cat tools/unlinted.txt),$(shell find .ci lib samples tests tools \
	-type f -not -path 'tests/golden/*' -not -name '*.[ch]' -not -name '*.pyc'))
PYTHON_SCRIPTS = $(filter %.py,$(SCRIPTS))
SHELL_SCRIPTS = $(shell grep -lI '^.!/bin/.*sh' $(SCRIPTS))
JAVASCRIPT = $(filter %.js,$(SCRIPTS))

.PHONY: lint lint-files lint-scripts format
lint:
	@tools/install-packages $(BUILD_PACKAGES) check clang-format clang-tidy python3 flake8 mypy \
		shellcheck eslint
	@$(MAKE) --no-print-directory lint-scripts lint-files

lint-scripts:
	$(PYTHON) -B tools/check_links.py .
	@$(PYTHON) -B -m flake8 --max-line-length 100 $(PYTHON_SCRIPTS)
	@$(PYTHON) -B -m mypy --strict --follow-imports silent --cache-dir $(BUILD)/mypy \
		$(filter-out tests/%,$(PYTHON_SCRIPTS))
	@shellcheck $(SHELL_SCRIPTS)
	@$(if $(JAVASCRIPT),NODE_PATH=/usr/share/nodejs eslint --format unix --config tools/eslint.json $(JAVASCRIPT))

.SECONDEXPANSION:
lint-files: $$(EMBEDDED)
	@clang-format --dry-run --Werror $(FILES)
	@printf '%s\n' $(filter %.c,$(FILES)) | xargs -P $(JOBS) -I{} \
		clang-tidy --quiet {} -- $(LANGUAGE) $(INCLUDES) -Icmd/dlpc-pack $(WARNINGS) \
		-fno-caret-diagnostics

format:
	@clang-format -i $(FILES)

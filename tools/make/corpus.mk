# make test-corpus CORPUS=dir   the tests on public files, which are not part of the project;
#                               SUITE=name runs tests/corpus/test_name.py alone

# run.py is a link to the runner in tests/cli; -P lets this folder come first among the modules.
.PHONY: test-corpus
test-corpus:
	@test -d "$(CORPUS)" || { echo "Name the folder of test files: make test-corpus CORPUS=dir" >&2; exit 1; }
	@tools/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) --no-print-directory test-programs
	DLPC_BUILD=$(abspath $(BUILD)) DLPC_CORPUS="$$(realpath "$(CORPUS)")" \
		PYTHONPATH=tests/corpus:tests/cli $(PYTHON) -B -P tests/corpus/run.py $(SUITE)

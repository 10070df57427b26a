# make bench   size, score, speed and memory, on the samples or on CLIPS=dir;
#              ONLY=size, speed or scale runs one part

.PHONY: bench
bench:
	@tools/install-packages $(BUILD_PACKAGES) ffmpeg python3 time
	@$(MAKE) --no-print-directory -j$(JOBS) all
	@$(PYTHON) -B tools/bench.py $(PROGRAM) "$(or $(CLIPS),samples)" $(ONLY)

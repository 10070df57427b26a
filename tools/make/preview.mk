# The report's markup, style and script are built into the library.

REPORT_PAGE := $(patsubst %,$(BUILD)/embedded/%.inc,$(wildcard lib/preview/page/*))
EMBEDDED += $(REPORT_PAGE)
$(BUILD)/obj/lib/preview/report/report.o: $(REPORT_PAGE)

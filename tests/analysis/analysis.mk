$(BUILD)/tests/analysis/verdicts: $(BUILD)/tests/analysis/verdicts.o $(call objects,cli/common) $(ENGINE)
	$(LINK) -Wl,--gc-sections -o $@ $^ -ljansson

test-programs: $(BUILD)/tests/analysis/verdicts

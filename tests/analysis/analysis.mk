# The judge of random policies states circumstances with the command's own code.
$(BUILD)/tests/analysis/libcli.a: $(filter-out %/cli/main.o,$(CLI_OBJECTS))
	$(RM) $@
	$(AR) qcs $@ $^

$(BUILD)/tests/analysis/verdicts: $(BUILD)/tests/analysis/verdicts.o $(BUILD)/tests/analysis/libcli.a $(ENGINE)
	$(LINK) -Wl,--gc-sections -o $@ $^ $(CLI_LIBS)

test-programs: $(BUILD)/tests/analysis/verdicts

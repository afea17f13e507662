$(BUILD)/tests/oracle/judge: $(BUILD)/tests/oracle/judge.o $(BUILD)/tests/support/machine.o $(ENGINE)
	$(LINK) -o $@ $^

test-programs: $(BUILD)/tests/oracle/judge

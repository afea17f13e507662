STACK_PROGRAMS = $(BUILD)/tests/stacks/every_outcome $(BUILD)/tests/stacks/pam_told.so

$(BUILD)/tests/stacks/every_outcome: %: %.o
	$(LINK) -o $@ $^ -lpam

$(BUILD)/tests/stacks/pam_told.so: %.so: %.o
	$(LINK) -shared -o $@ $^ -lpam

test-programs: $(STACK_PROGRAMS)

# Each tests/unit/test_*.c is a cmocka program. One that needs more than the engine names further
# objects as prerequisites of $(BUILD)/tests/unit/test_NAME, and sets TEST_LIBS for that target.
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
TEST_SUPPORT = $(BUILD)/tests/libsupport.a
FAILING_ALLOCATOR = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc
SANITIZED = BUILD=$(BUILD)/asan CFLAGS='-O1 -g -fno-omit-frame-pointer' HARDENING= \
            CPPFLAGS=-DLI_CHECKED SANITIZE='-fsanitize=address,undefined -fno-sanitize-recover=all'

.PHONY: test quick unit-tests test-programs

$(TEST_SUPPORT): $(call objects,tests/support)
	$(RM) $@
	$(AR) rcs $@ $^

$(UNIT_TESTS): %: %.o $(TEST_SUPPORT) $(ENGINE)
	$(LINK) $(FAILING_ALLOCATOR) -o $@ $(filter %.o,$^) \
	    -Wl,--start-group $(filter %.a,$^) -Wl,--end-group -lcmocka -pthread $(TEST_LIBS)

unit-tests: $(UNIT_TESTS)

# Each packages/NAME.unpacked lists packages that a sandbox can lay over /usr.
UNPACKED = $(patsubst packages/%.unpacked,$(BUILD)/unpacked/%/usr,$(wildcard packages/*.unpacked))

$(BUILD)/unpacked/%/usr: packages/%.unpacked
	@packages/unpack $(@D) $$(sed 's/#.*//' $<)
	@touch $@

# Parts add the programs that their pytest files run.
test-programs: $(if $(filter 0,$(shell id -u)),$(UNPACKED))

# The sub-makes start only once the packages are there, since they ask pkg-config about them.
test:
	@packages/install build test
	@$(MAKE) $(QUIETLY) all unit-tests test-programs
	@$(MAKE) $(QUIETLY) $(SANITIZED) unit-tests
	@LITHIUM_BUILD='$(abspath $(BUILD))' /usr/bin/python3 tests/run.py \
	    $(UNIT_TESTS) $(UNIT_TESTS:$(BUILD)/%=$(BUILD)/asan/%)

# What needs neither root nor a long search, for use between edits.
QUICK_TESTS = tests/oracle/test_cases.py tests/test_boundaries.py tests/cli/test_usage.py tests/cli/test_help.py \
              tests/cli/test_query.py tests/cli/test_explain.py tests/cli/test_logic.py \
              tests/cli/test_docs.py

quick:
	@$(MAKE) $(QUIETLY) all unit-tests
	@LITHIUM_BUILD='$(abspath $(BUILD))' /usr/bin/python3 tests/run.py $(UNIT_TESTS) -- $(QUICK_TESTS)

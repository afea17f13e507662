# Each file in targets/ is a libFuzzer program. They need clang, and so a build of their own.
# `make fuzz` runs each for ten minutes; `make fuzz FUZZ='policy list' FUZZ_SECONDS=60` less.
FUZZ_TARGETS = $(basename $(notdir $(wildcard tests/fuzz/targets/*.c)))
FUZZ ?= $(FUZZ_TARGETS)
FUZZ_SECONDS ?= 600

FUZZERS = $(FUZZ_TARGETS:%=$(BUILD)/tests/fuzz/targets/%)
FUZZ_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/fuzz/*.c) cli/common/output.c \
                   cli/common/strings.c cli/stacks/control.c cli/stacks/stack_file.c \
                   $(wildcard cli/sshd/*.c) cli/apply/revision_notes.c cli/apply/tree.c \
                   cli/common/map.c cli/common/mentions.c cli/mistakes/silence.c cli/state/times.c \
                   $(filter-out cli/import/machine/% %/read_tree.c, \
                       $(shell find cli/import -name '*.c')))

.PHONY: fuzz fuzzers link-fuzzers

$(BUILD)/tests/fuzz/libfuzz.a: $(FUZZ_SUPPORT)
	$(RM) $@
	$(AR) rcs $@ $^

$(FUZZERS): %: %.o $(BUILD)/tests/fuzz/libfuzz.a $(ENGINE)
	$(LINK) -fsanitize=fuzzer -o $@ $^

link-fuzzers: $(FUZZERS)

fuzzers:
	@$(MAKE) $(QUIETLY) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='-O1 -g' HARDENING= \
	    CPPFLAGS='-DLI_SEARCH_STEPS=50000 -DLI_CHECKED' \
	    SANITIZE='-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all' link-fuzzers

test-programs: fuzzers

fuzz:
	@packages/install build test
	@$(MAKE) $(QUIETLY) fuzzers
	@LITHIUM_BUILD='$(abspath $(BUILD))' /usr/bin/python3 -B -m tests.fuzz.campaign \
	    $(FUZZ_SECONDS) $(FUZZ)

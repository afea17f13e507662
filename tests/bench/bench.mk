# `make bench` measures everything, and `make bench ROWS='pam load'` only those rows.
BENCH_PROGRAMS = $(BUILD)/tests/bench/engine $(BUILD)/tests/bench/files

.PHONY: bench

$(BENCH_PROGRAMS): %: %.o $(ENGINE)
	$(LINK) -o $@ $^ -pthread

test-programs: $(BENCH_PROGRAMS)

bench:
	@packages/install build test
	@$(MAKE) $(QUIETLY) all test-programs
	@LITHIUM_BUILD='$(abspath $(BUILD))' /usr/bin/python3 -B -m tests.bench.run $(ROWS)

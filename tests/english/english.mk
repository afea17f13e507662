# What the fuzzer of English needs beyond the others.
$(BUILD)/tests/fuzz/libfuzz.a: $(call objects,cli/english)

# What the fuzzer of logs needs beyond the others.
$(BUILD)/tests/fuzz/libfuzz.a: $(addprefix $(BUILD)/cli/review/replay/,log_line.o stamp.o)
$(BUILD)/tests/fuzz/targets/log: private override LDFLAGS += -Wl,--no-as-needed -ljansson

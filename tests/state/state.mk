# The fuzzers of the stored formats need the command's readers too.
$(BUILD)/tests/fuzz/libfuzz.a: $(addprefix $(BUILD)/cli/,state/history.o state/session_record.o \
                                                         common/map.o)

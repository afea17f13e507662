CLI_OBJECTS := $(call objects,cli)
CLI_LIBS = -ljansson

# A folder with libraries of its own adds them to CLI_LIBS.
include $(wildcard cli/*/*.mk)

$(BUILD)/lithium: $(CLI_OBJECTS) $(ENGINE)
	$(LINK) -pie -o $@ $^ $(CLI_LIBS)

all: $(BUILD)/lithium

# A cached image is used only by an engine built from the very same sources.
ENGINE_SOURCES := $(sort $(shell find engine -name '*.[ch]'))

$(BUILD)/engine/compile/image.o: $(ENGINE_SOURCES)
$(BUILD)/engine/compile/image.o: PART_CFLAGS += \
    -DLI_ENGINE_DIGEST='"$(firstword $(shell cat $(ENGINE_SOURCES) | sha256sum))"'

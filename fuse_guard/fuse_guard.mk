GUARD_PACKAGES = fuse3 libcap jansson

$(BUILD)/fuse_guard/%.o: PART_CFLAGS = -pthread -DFUSE_USE_VERSION=312 \
    $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(GUARD_PACKAGES)))

# libfuse takes a struct stat, so the guard must have the time_t that the distribution gave libfuse.
$(BUILD)/fuse_guard/%.o: LANGUAGE := $(filter-out -D_TIME_BITS=64,$(LANGUAGE))

$(BUILD)/lithium-guard: $(call objects,fuse_guard) $(ENGINE)
	$(LINK) -pie -pthread -o $@ $^ $(shell pkg-config --libs $(GUARD_PACKAGES))

all: $(BUILD)/lithium-guard

# Everything is built under $(BUILD). A variant, such as a sanitized build, is another BUILD.
BUILD ?= build
CFLAGS ?= -O2 -g

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla \
           -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wimplicit-fallthrough
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)
HARDENING ?= -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2 -fstack-protector-strong -fstack-clash-protection \
             $(if $(filter x86_64-%,$(MACHINE)),-fcf-protection) \
             $(if $(filter aarch64-%,$(MACHINE)),-mbranch-protection=standard)
LANGUAGE = -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 -I.
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(HARDENING) -fPIC -fvisibility=hidden -MMD -MP \
          -ffunction-sections -fdata-sections $(CPPFLAGS) $(CFLAGS) $(SANITIZE)
LINK = $(CC) $(CFLAGS) $(SANITIZE) -Wl,-z,relro,-z,now,-z,noexecstack,--as-needed $(LDFLAGS)

objects = $(patsubst %.c,$(BUILD)/%.o,$(sort $(shell find $(1) -name '*.c')))
ENGINE = $(BUILD)/libengine.a

# For sub-makes: every core, unless the caller has chosen.
QUIETLY = --no-print-directory -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

.DELETE_ON_ERROR:
.PHONY: all clean
all:

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) $(PART_CFLAGS) -c $< -o $@
	$(AFTER_COMPILE)

$(ENGINE): $(call objects,engine)
	$(RM) $@
	$(AR) rcs $@ $^

clean:
	$(RM) -r $(BUILD)

# Each part says how it is built, and adds itself to `all`.
include $(wildcard */*.mk tests/*/*.mk)
-include $(shell find $(BUILD) -type f -name '*.d' 2>/dev/null)

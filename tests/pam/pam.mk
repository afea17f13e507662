PAM_DRIVER = $(BUILD)/tests/pam/driver
PAM_STARVER = $(BUILD)/tests/pam/starve.so

# The driver's clock functions are exported, to stand in front of the C library's for modules.
$(PAM_DRIVER): $(PAM_DRIVER).o
	$(LINK) -rdynamic -o $@ $^ -lpam

$(PAM_STARVER): $(PAM_STARVER:.so=.o)
	$(LINK) -shared -o $@ $^

test-programs: $(PAM_DRIVER) $(PAM_STARVER)

$(BUILD)/tests/unit/test_load: TEST_LIBS = -Wl,--wrap=li_sources_read
$(BUILD)/tests/unit/test_pam_module: $(call objects,pam_lithium)
$(BUILD)/tests/unit/test_pam_module: TEST_LIBS = -lpam

# The fuzzer of what sshd hands to the module.
$(BUILD)/tests/fuzz/libfuzz.a: $(call objects,pam_lithium)
$(BUILD)/tests/fuzz/targets/ssh_session: private override LDFLAGS += \
    -Wl,--wrap=li_open_trusted,--no-as-needed -lpam

PAM_DRIVER = $(BUILD)/tests/pam/driver

# The driver's clock functions are exported, to stand in front of the C library's for modules.
$(PAM_DRIVER): $(PAM_DRIVER).o
	$(LINK) -rdynamic -o $@ $^ -lpam

test-programs: $(PAM_DRIVER)

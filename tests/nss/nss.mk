# A name source that tests and benchmarks can make slow, hang or fail.
NSS_TRIAL = $(BUILD)/tests/nss/libnss_trial.so.2

$(NSS_TRIAL): $(BUILD)/tests/nss/trial.o
	$(LINK) -shared -o $@ $^

test-programs: $(NSS_TRIAL)

$(BUILD)/tests/unit/test_nss: TEST_LIBS = -Wl,--wrap=li_nss_is_unknown
$(BUILD)/tests/fuzz/targets/nsswitch: private override LDFLAGS += -Wl,--wrap=fopen64

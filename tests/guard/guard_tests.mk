# The stress tests run the guard under each sanitizer.
.PHONY: sanitized-guards
sanitized-guards:
	@$(MAKE) $(QUIETLY) $(SANITIZED) $(BUILD)/asan/lithium-guard
	@$(MAKE) $(QUIETLY) BUILD=$(BUILD)/tsan CFLAGS='-O1 -g' HARDENING= SANITIZE=-fsanitize=thread \
	    $(BUILD)/tsan/lithium-guard

test-programs: $(BUILD)/lithium-guard sanitized-guards

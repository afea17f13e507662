.PHONY: demo

# The sub-make starts only once the packages are there, since it asks pkg-config about them.
demo:
	@[ "$$(id -u)" = 0 ] || { echo "The demo needs root: run sudo make demo" >&2; exit 1; }
	@packages/install build demo
	@echo "Building..."
	@$(MAKE) $(QUIETLY) all $(PAM_DRIVER)
	@LITHIUM_BUILD='$(abspath $(BUILD))' /usr/bin/python3 -B -m tests.demo.demo

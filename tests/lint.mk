# `make lint` checks the whole tree, and `make lint FILES='a.c b.py'` only those files.
FILES = $(shell find * .ci -type f ! -path 'build/*' ! -path 'debian/*/*' ! -name '*.pyc')

with_interpreter = $(shell awk 'FNR == 1 && /^\#!.*[\/ ]$(1)$$/ { print FILENAME } { nextfile }' \
                               $(FILES) </dev/null)
C_FILES = $(filter %.c %.h,$(FILES))
SHELL_FILES = $(sort $(filter %.sh %.bash,$(FILES)) $(call with_interpreter,(ba)?sh))
PYTHON_FILES = $(sort $(filter %.py,$(FILES)) $(call with_interpreter,python3))
TYPED_FILES = $(filter-out tests/%,$(PYTHON_FILES)) $(filter tests/run.py tests/boundaries.py,$(PYTHON_FILES))
YAML_FILES = $(filter %.yml,$(FILES))
run_on = $(if $(strip $(2)),$(1) $(2))

.PHONY: lint lint-format lint-boundaries lint-c lint-python lint-shell lint-yaml

lint:
	@packages/install build test lint
	@$(MAKE) $(QUIETLY) -k BUILD=$(BUILD)/lint LINTING=yes \
	    lint-format lint-boundaries lint-python lint-shell lint-yaml lint-c
	@echo "lint: clean"

lint-format:
	$(call run_on,clang-format --dry-run -Werror,$(C_FILES))

# The second line finds a name that two of the engine's headers give different meanings.
lint-boundaries:
	$(call run_on,/usr/bin/python3 -B tests/boundaries.py,$(C_FILES))
	find engine -name '*.h' -printf '#include "%p"\n' | $(CC) $(LANGUAGE) -fsyntax-only -x c -

lint-python:
	$(call run_on,flake8,$(PYTHON_FILES))
	$(call run_on,mypy --strict --follow-imports=silent --scripts-are-modules --no-error-summary \
	    --cache-dir=$(BUILD)/mypy,$(TYPED_FILES))

lint-shell:
	$(call run_on,shellcheck,$(SHELL_FILES))

lint-yaml:
	$(call run_on,yamllint --strict,$(YAML_FILES))

# C is linted by a build of its own, so each file gets its part's flags, and is checked again only
# when it or one of its headers has changed.
ifdef LINTING
LINTED_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter %.c,$(FILES)))
WARNINGS += -Werror
CPPFLAGS += -DLI_CHECKED
AFTER_COMPILE = clang-tidy --quiet $< -- $(LANGUAGE) $(CPPFLAGS) $(PART_CFLAGS) \
                -fno-caret-diagnostics
$(LINTED_OBJECTS): .clang-tidy
lint-c: $(LINTED_OBJECTS)
endif

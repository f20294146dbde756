# The checks behind `make lint`. Each C file has a stamp, so only what changed is checked again.
LINT := $(BUILD)/lint
TREE := $(shell find * .ci -type f -not -path 'build/*' -not -path '$(BUILD)/*' -not -name '*.pyc')
C_FILES := $(filter %.c %.h,$(TREE))
with_first_line = $(shell awk 'FNR == 1 && /$(1)/ { print FILENAME } { nextfile }' $(TREE))
SHELL_SCRIPTS = $(call with_first_line,^\#!.*[ \/](ba)?sh$$)
PYTHON_FILES = $(sort $(filter %.py,$(TREE)) $(call with_first_line,^\#!.*python))
C_STAMPS := $(patsubst %,$(LINT)/%.ok,$(filter %.c,$(C_FILES)))

.PHONY: lint-checks lint-layers lint-format lint-shell lint-python format
lint-checks: lint-layers lint-format lint-shell lint-python $(C_STAMPS)

lint-layers:
	scripts/check-layers $(FOLDERS)

lint-format:
	@echo clang-format
	@clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	@echo shellcheck
	@shellcheck $(SHELL_SCRIPTS)

lint-python:
	@echo flake8, mypy
	@$(PYTHON) -m flake8 $(PYTHON_FILES)
	@$(PYTHON) -m mypy --cache-dir $(LINT)/mypy $(filter-out tests/%,$(PYTHON_FILES))

# For tests, gcc only lists the headers that the stamp depends on.
$(LINT)/%.ok: TYPE_CHECK = -fsyntax-only $(WARNINGS) -Werror -MMD
$(LINT)/tests/%.ok: TYPE_CHECK = -MM
$(LINT)/%.ok: % $(filter %/.clang-tidy,$(TREE)) .clang-tidy
	@echo clang-tidy $<
	@mkdir -p $(@D)
	@$(CC) -std=c11 $(INCLUDES) $(TYPE_CHECK) -MP -MT $@ -MF $@.d $<
	@clang-tidy --quiet $< -- -std=c11 -fno-caret-diagnostics $(INCLUDES)
	@touch $@

format:
	clang-format -i $(C_FILES)

-include $(C_STAMPS:=.d)

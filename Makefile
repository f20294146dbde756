# `make` builds build/garner and installs nothing. The README describes the other targets.
BUILD ?= build
CFLAGS ?= -O2 -g -flto=auto
PREFIX ?= /usr/local
# Debian's Python, which sees Debian's packages.
export PYTHON ?= /usr/bin/python3

# In dependency order: a folder may include only those before it.
FOLDERS := base config net metamodel reader store search catalog harvester oai web cli
LIBRARIES := libxml-2.0 libxslt libexslt libcurl lmdb libcjson libmicrohttpd libutf8proc libzstd libxxhash \
	libsodium libdeflate zlib

FILES := $(sort $(shell find $(wildcard $(FOLDERS)) -type f))
SOURCES := $(filter %.c,$(FILES))
DATA := $(filter %.json %.xsd %.xsl %.tsv %.html %.css %.js %.svg,$(FILES))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/embedded_files.o
LIBRARY_OBJECTS := $(filter-out $(BUILD)/cli/%,$(OBJECTS))

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes
INCLUDES := -I. -D_GNU_SOURCE \
	$(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES) 2> /dev/null))
COMPILE = $(CC) -std=c11 -pthread $(INCLUDES) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -pthread $(CFLAGS) $(LDFLAGS)
LDLIBS := $(shell pkg-config --libs $(LIBRARIES) 2> /dev/null) -lm

.PHONY: all libraries test-programs test lint fuzz kills limits soak races bench demo install \
	uninstall deb clean
all: $(BUILD)/garner

libraries:
	@CC='$(CC)' scripts/packages require $(LIBRARIES)

$(BUILD)/garner: $(OBJECTS)
	$(LINK) -o $@ $^ $(LDLIBS)

$(BUILD)/%.o: %.c | libraries
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

$(BUILD)/embedded_files.c: scripts/embed $(DATA) $(sort $(dir $(DATA)))
	@mkdir -p $(@D)
	scripts/embed $(DATA) > $@.new && mv $@.new $@

$(BUILD)/embedded_files.o: $(BUILD)/embedded_files.c | libraries
	$(COMPILE) -c -o $@ $<

$(BUILD)/libgarner.a: $(LIBRARY_OBJECTS)
	rm -f $@ && $(AR) qcs $@ $^

# Each tests/unit/test_NAME.c is a Check program of its own.
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))
$(BUILD)/tests/%.o: WARNINGS := -Wall -Wextra
$(UNIT_TESTS): %: %.o $(UNIT_SUPPORT) $(BUILD)/libgarner.a
	$(LINK) -o $@ $^ $(LDLIBS) $$(pkg-config --libs check)

test-programs: all $(UNIT_TESTS)

# Each tests/fuzz/NAME.c is a libFuzzer target.
FUZZERS := $(patsubst %.c,%,$(wildcard tests/fuzz/*.c))
$(FUZZERS:%=$(BUILD)/%): %: %.o $(BUILD)/tests/fuzz/support/fuzz.o $(BUILD)/libgarner.a
	$(LINK) -fsanitize=fuzzer -o $@ $^ $(LDLIBS)

# The targets below first install packages and then call make again, because this run asked
# pkg-config before they were there.
PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SANITIZED := $(BUILD)/sanitized
SANITIZER_FLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

build/axe.min.js: scripts/fetch-axe
	@scripts/fetch-axe $@

# Without axe-core the other tests still run, and those that need it fail.
test:
	@scripts/packages install build test
	-@$(MAKE) -s --no-print-directory build/axe.min.js
	@$(MAKE) -s $(PARALLEL) test-programs
	@$(MAKE) -s $(PARALLEL) test-programs BUILD=$(SANITIZED) CFLAGS='$(SANITIZER_FLAGS)'
	@GARNER=$(SANITIZED)/garner scripts/run-tests $(UNIT_TESTS) $(UNIT_TESTS:$(BUILD)/%=$(SANITIZED)/%)

lint:
	@scripts/packages install build lint
	@$(MAKE) $(PARALLEL) --keep-going --output-sync lint-checks

SECONDS ?= 600
CHOSEN_FUZZERS = $(addprefix $(BUILD)/fuzz/,$(if $(ONLY),$(ONLY:%=tests/fuzz/%),$(FUZZERS)))
fuzz:
	@scripts/packages install build fuzz
	@$(MAKE) -s $(PARALLEL) all
	@$(MAKE) -s $(PARALLEL) $(CHOSEN_FUZZERS) BUILD=$(BUILD)/fuzz CC=clang WARNINGS= \
		CFLAGS='$(SANITIZER_FLAGS) -fsanitize=fuzzer-no-link'
	@scripts/fuzz $(BUILD)/garner $(SECONDS) $(CHOSEN_FUZZERS)

kills:
	@scripts/packages install build test
	@$(MAKE) -s $(PARALLEL) all
	@GARNER=$(BUILD)/garner KILLS=90 $(PYTHON) -m pytest tests/e2e/test_kills.py --numprocesses auto -rP

limits:
	@scripts/packages install build test
	@$(MAKE) -s $(PARALLEL) all
	@GARNER=$(BUILD)/garner $(PYTHON) -m pytest tests/limits --numprocesses auto

SOAK = PYTHONPATH=tests:tests/e2e $(PYTHON) -m soak
soak:
	@scripts/packages install build test
	@$(MAKE) -s $(PARALLEL) all
	@GARNER=$(BUILD)/garner $(SOAK) --seconds $(SECONDS)

THREADED := harvest harvest_failures import sweeps scheduler hot_deployment server service \
	read_ahead oai_lists remotes rights compact backup dashboard_pages
races: export GARNER = $(BUILD)/tsan/garner
races: export PATIENCE = 300
races:
	@scripts/packages install build test
	@$(MAKE) -s $(PARALLEL) all BUILD=$(BUILD)/tsan CFLAGS='-O1 -g -fsanitize=thread'
	@$(PYTHON) -m pytest $(THREADED:%=tests/e2e/test_%.py) --numprocesses auto
	@$(SOAK) --seconds 60 --records 1000 --any-memory

bench:
	@scripts/packages install build bench
	@$(MAKE) -s $(PARALLEL) all
	@$(PYTHON) -m bench --garner $(BUILD)/garner --cache $(BUILD)/bench \
		$(if $(RECORDS),--records $(RECORDS)) $(ONLY)

demo:
	@scripts/packages install build demo
	@echo "Building $(BUILD)/garner"
	@$(MAKE) -s $(PARALLEL) all
	@exec $(PYTHON) -m examples.demo $(BUILD)/garner $${URL:+"$$URL"}

install: all
	packaging/install $(BUILD)/garner '$(DESTDIR)$(PREFIX)'

uninstall:
	cd '$(DESTDIR)$(PREFIX)' && rm -rf bin/garner share/doc/garner share/man/man1/garner.1 \
		share/man/man1/garner-*.1 share/bash-completion/completions/garner

# Built apart, with Debian's hardening flags.
deb:
	@scripts/packages install build deb
	@$(MAKE) -s $(PARALLEL) all BUILD=$(BUILD)/deb \
		CFLAGS='-O2 -flto=auto -fstack-protector-strong -D_FORTIFY_SOURCE=2' LDFLAGS=-Wl,-z,relro,-z,now
	@packaging/build-deb $(BUILD)/deb/garner $(BUILD)

clean:
	rm -rf $(BUILD)

include scripts/lint.mk
-include $(OBJECTS:.o=.d) $(UNIT_TESTS:=.d) $(UNIT_SUPPORT:.o=.d) $(wildcard $(BUILD)/tests/fuzz/*.d)

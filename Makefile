# `make` builds build/garner and installs nothing. The README describes the other targets.
BUILD ?= build
CFLAGS ?= -O2 -g

# In dependency order: a folder may include only those before it.
FOLDERS := base config net metamodel reader store search catalog harvester oai web cli
LIBRARIES := libxml-2.0 libcurl lmdb libcjson libmicrohttpd libutf8proc libzstd libxxhash \
	libsodium libdeflate zlib

FILES := $(sort $(shell find $(wildcard $(FOLDERS)) -type f))
SOURCES := $(filter %.c,$(FILES))
DATA := $(filter %.json %.xsd %.xsl %.tsv %.html %.css %.js %.svg,$(FILES))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/embedded_files.o
LIBRARY_OBJECTS := $(filter-out $(BUILD)/cli/%,$(OBJECTS))

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wstrict-prototypes
INCLUDES := -I. -D_GNU_SOURCE \
	$(patsubst -I%,-isystem %,$(shell pkg-config --silence-errors --cflags $(LIBRARIES)))
COMPILE = $(CC) -std=c11 -pthread $(INCLUDES) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(CC) -pthread $(CFLAGS) $(LDFLAGS)
LDLIBS := $(shell pkg-config --silence-errors --libs $(LIBRARIES)) -lm

.PHONY: all clean
all: $(BUILD)/garner

$(BUILD)/garner: $(OBJECTS)
	$(LINK) -o $@ $^ $(LDLIBS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

$(BUILD)/embedded_files.c: scripts/embed $(DATA) $(sort $(dir $(DATA)))
	@mkdir -p $(@D)
	scripts/embed $(DATA) > $@.new && mv $@.new $@

$(BUILD)/embedded_files.o: $(BUILD)/embedded_files.c
	$(COMPILE) -c -o $@ $<

$(BUILD)/libgarner.a: $(LIBRARY_OBJECTS)
	rm -f $@ && $(AR) qcs $@ $^

# Each tests/unit/test_NAME.c is a Check program of its own.
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))
$(BUILD)/tests/%.o: WARNINGS := -Wall -Wextra
$(UNIT_TESTS): %: %.o $(UNIT_SUPPORT) $(BUILD)/libgarner.a
	$(LINK) -o $@ $^ $(LDLIBS) $$(pkg-config --libs check)

clean:
	rm -rf $(BUILD)

-include $(OBJECTS:.o=.d) $(UNIT_TESTS:=.d) $(UNIT_SUPPORT:.o=.d)

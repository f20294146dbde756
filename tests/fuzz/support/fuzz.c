#include "tests/fuzz/support/fuzz.h"

#include "metamodel/dublin_core.h"
#include "metamodel/shred.h"

#include "base/xml/scan.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void fuzz_require(bool holds, const char *claim, struct span subject)
{
    if (holds)
        return;
    fprintf(stderr, "failed: %s\n%.*s\n", claim, SPAN_ARGS(subject));
    abort();
}

void fuzz_require_xml(struct span document, struct arena *arena)
{
    struct error err = {0};
    const struct xml_fragment *fragment;
    fuzz_require(xml_parse(document, arena, &fragment, &err) == STATUS_OK, err.message, document);
}

void fuzz_open(struct stream *stream, struct span bytes)
{
    static struct progress progress;
    static char path[32];
    struct error err = {0};
    int file = memfd_create("input", 0);
    fuzz_require(write(file, bytes.data, bytes.length) == (ssize_t)bytes.length,
                 "the input is written", bytes);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    fuzz_require(stream_open(stream, path, &progress, NULL, &err) == STATUS_OK, err.message, bytes);
    close(file);
}

struct home *fuzz_home(void)
{
    static struct home *home;
    struct error err = {0};
    const char *path = getenv("GARNER_HOME");
    fuzz_require(path, "GARNER_HOME names a home", span_of(""));
    if (!home)
        fuzz_require(home_open(path, STORE_WRITE, &home, &err) == STATUS_OK, err.message,
                     span_of(path));
    return home;
}

const struct metamodel *fuzz_metamodel(void)
{
    static struct metamodel *metamodel;
    struct error err = {0};
    if (!metamodel)
        fuzz_require(metamodel_new(NULL, 0, &metamodel, &err) == STATUS_OK, err.message,
                     span_of(""));
    return metamodel;
}

void fuzz_shred(const struct format *format, const struct xml_fragment *fragment)
{
    struct arena arena = {0};
    struct tuples tuples = {0};
    struct buffer dublin_core = {0};
    shred(format, fragment, &tuples);
    dublin_core_write(&dublin_core, &tuples);
    fuzz_require_xml(fragment->xml, &arena);
    fuzz_require_xml(buffer_span(&dublin_core), &arena);
    buffer_free(&dublin_core);
    tuples_free(&tuples);
    arena_free(&arena);
}

static enum status take_record(void *context, const struct incoming *record, struct error *err)
{
    (void)context, (void)err;
    if (!record->fragment)
        return STATUS_OK;
    fuzz_shred(metamodel_format_of(fuzz_metamodel(), record->fragment), record->fragment);
    struct arena arena = {0};
    if (record->provenance.length)
        fuzz_require_xml(record->provenance, &arena);
    arena_free(&arena);
    return STATUS_OK;
}

struct record_sink fuzz_sink(void)
{
    return (struct record_sink){.take = take_record};
}

int LLVMFuzzerTestOneInput(const char *data, size_t size)
{
    /* Not in the arena, where ASan would miss a read past the end. */
    char *input = calloc(size + 1, 1);
    fuzz_require(input, "there is memory for the input", span_of(""));
    memcpy(input, data, size);
    struct arena arena = {0};
    xml_init();
    fuzz((struct span){input, size}, &arena);
    arena_free(&arena);
    free(input);
    return 0;
}

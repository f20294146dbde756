/* A file to import, as records (CSV, collections and exports) and as a vocabulary. */
#include "reader/files/file.h"
#include "reader/vocabulary/read.h"
#include "tests/fuzz/support/fuzz.h"

static enum status read_records(struct stream *stream, struct error *err)
{
    struct faults faults = {0};
    struct file_reading reading = {.stream = stream,
                                   .name = "input",
                                   .source = "source",
                                   .metamodel = fuzz_metamodel(),
                                   .faults = &faults,
                                   .sink = fuzz_sink()};
    return file_each_record(&reading, err);
}

static enum status read_vocabulary(struct stream *stream, struct error *err)
{
    struct outline outline = {0};
    enum status status = vocabulary_read(stream, &outline, err);
    for (size_t i = 0; status == STATUS_OK && i < outline.term_count; i++) {
        const struct topic *topic = outline.terms[i];
        fuzz_require(topic_term(topic).length, "each term has a name", span_of(""));
        for (const struct topic_link *link = topic->parents; link; link = link->next)
            fuzz_require(link->parent->number && link->parent->depth < topic->depth,
                         "a term lies below its parents", topic_term(topic));
    }
    outline_free(&outline);
    return status;
}

static void read_with(enum status (*reader)(struct stream *, struct error *), struct span input)
{
    struct stream stream;
    struct error err = {0};
    fuzz_open(&stream, input);
    if (reader(&stream, &err) != STATUS_OK)
        fuzz_require(*err.message, "a refusal names its cause", input);
    stream_close(&stream);
}

void fuzz(struct span input, struct arena *arena)
{
    (void)arena;
    read_with(read_records, input);
    read_with(read_vocabulary, input);
}

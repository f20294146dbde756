/* A file to import: CSV, collections of records and exports. */
#include "reader/files/file.h"
#include "tests/fuzz/support/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

void fuzz(struct span input, struct arena *arena)
{
    int file = memfd_create("input", 0);
    fuzz_require(write(file, input.data, input.length) == (ssize_t)input.length,
                 "the input is written", input);
    struct stream stream;
    struct progress progress = {0};
    struct faults faults = {0};
    struct error err = {0};
    const char *path = arena_printf(arena, "/proc/self/fd/%d", file);
    fuzz_require(stream_open(&stream, path, &progress, NULL, &err) == STATUS_OK, err.message,
                 input);
    struct file_reading reading = {.stream = &stream,
                                   .name = "input",
                                   .source = "source",
                                   .metamodel = fuzz_metamodel(),
                                   .faults = &faults,
                                   .sink = fuzz_sink()};
    if (file_each_record(&reading, &err) != STATUS_OK)
        fuzz_require(*err.message, "a refusal names its cause", input);
    stream_close(&stream);
    close(file);
}

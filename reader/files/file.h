/* The records of a file, whatever kind it is. */
#pragma once

#include "base/fault.h"
#include "metamodel/metamodel.h"
#include "reader/files/stream.h"
#include "reader/incoming.h"

/* What an export says of a record beside what `struct incoming` holds. */
struct export_notes {
    const char *source, *prefix;
    const struct span *set_names; /* one for each set; empty if it has none */
};

struct file_reading {
    struct stream *stream;
    const char *name;   /* for warnings */
    const char *source; /* NULL if the records of an export keep their own */
    const struct metamodel *metamodel;
    struct faults *faults;
    struct record_sink sink;
    /* Precedes each record of an export, with the sink's context. May be NULL. */
    enum status (*note)(void *context, const struct incoming *record,
                        const struct export_notes *notes, struct error *err);
};

/* A failure may follow records that were passed on. Its message gives the line, if there is one. */
enum status file_each_record(const struct file_reading *file, struct error *err);

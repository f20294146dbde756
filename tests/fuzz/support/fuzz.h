/* What the libFuzzer targets share. */
#pragma once

#include "base/error.h"
#include "catalog/home.h"
#include "reader/files/stream.h"
#include "reader/incoming.h"

/* Each target defines this. The input is followed by a NUL, and the arena is freed afterwards. */
void fuzz(struct span input, struct arena *arena);

/* Ends the run as a finding, showing `subject`, unless the claim holds. */
void fuzz_require(bool holds, const char *claim, struct span subject);

void fuzz_require_xml(struct span document, struct arena *arena);

/* Opens a file that holds these bytes. */
void fuzz_open(struct stream *stream, struct span bytes);

/* The home that $GARNER_HOME names, opened once. */
struct home *fuzz_home(void);
const struct metamodel *fuzz_metamodel(void);

/* Shreds a record, and requires that it and its Dublin Core stand alone as XML. */
void fuzz_shred(const struct format *format, const struct xml_fragment *fragment);

/* Does that to each record. */
struct record_sink fuzz_sink(void);

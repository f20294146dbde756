/* Gathers the postings and columns of one segment in memory. A builder belongs to one thread. */
#pragma once

#include "store/index/segment.h"

struct builder;

struct builder *builder_new(void);
void builder_free(struct builder *builder); /* accepts NULL */

/* `place` counts from the segment's first number, and rises from call to call. */
void builder_add(struct builder *builder, uint32_t place, const struct version *version,
                 const struct tuples *tuples);

/* Fills empty `rows`, and leaves the builder ready for another segment. */
void builder_finish(struct builder *builder, struct segment_rows *rows);

/* Visits the values that a version has in garner's own fields: source, format, each set with
 * those above it, and attachments. */
void version_each_value(const struct version *version,
                        void (*visit)(void *context, const char *field, struct span value),
                        void *context);

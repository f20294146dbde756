/* Vocabulary files of every kind, told apart by their content. */
#pragma once

#include "reader/files/stream.h"
#include "reader/vocabulary/outline.h"

/* Streams the file into an empty outline, and finishes it. */
enum status vocabulary_read(struct stream *stream, struct outline *outline, struct error *err);

/* One for each kind. */
enum status read_mycore_classes(struct stream *stream, struct outline *outline, struct error *err);
enum status read_marc_classes(struct stream *stream, struct outline *outline, struct error *err);
enum status read_skos_concepts(struct stream *stream, struct outline *outline, struct error *err);
enum status read_csv_terms(struct stream *stream, struct outline *outline, struct error *err);

/* Scans XML until it ends, or the outline that the visitor fills has passed a limit. */
enum status vocabulary_scan(struct stream *stream, const struct outline *outline,
                            const struct xml_visitor *visitor, struct error *err);

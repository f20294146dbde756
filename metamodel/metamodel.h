/* All formats, as one version that never changes. Any thread may use it. */
#pragma once

#include "metamodel/format.h"

struct metamodel;

/* An operator's file: a definition (*.json), which replaces a shipped one of the same prefix, or a
 * schema or stylesheet that one names. */
struct definition_file {
    const char *name;
    struct span content;
};

bool is_definition_name(const char *name);

/* Compiles the shipped definitions and these. STATUS_INVALID names the file and the place. */
enum status metamodel_new(const struct definition_file *files, size_t count,
                          struct metamodel **metamodel, struct error *err);

/* Counted references; metamodel_new() gives the first. Releasing accepts NULL. */
struct metamodel *metamodel_retain(struct metamodel *metamodel);
void metamodel_release(struct metamodel *metamodel);

/* The formats that records can have, by number; NULL past the last. */
const struct format *metamodel_format_at(const struct metamodel *metamodel, size_t number);

/* These give NULL if no definition fits. */
const struct format *metamodel_format(const struct metamodel *metamodel, const char *prefix);
const struct format *metamodel_recognise(const struct metamodel *metamodel,
                                         const char *namespace_uri, const char *root);

/* Changes whenever another set of namespaces and roots has definitions. */
uint32_t metamodel_roots_hash(const struct metamodel *metamodel);

/* True if a file is split into records at elements of this name. */
bool metamodel_splits_at(const struct metamodel *metamodel, const char *namespace_uri,
                         const char *name);

/* The definition for records that are stored under a prefix: its own, or else the generic one. */
const struct format *metamodel_format_for(const struct metamodel *metamodel, const char *prefix);

/* The definition that shreds a fragment: its own, or else the generic one. */
const struct format *metamodel_format_of(const struct metamodel *metamodel,
                                         const struct xml_fragment *fragment);

/* The fields of all formats, by number; NULL past the last. */
const struct field *metamodel_field_at(const struct metamodel *metamodel, size_t number);

/* Finds a field whatever the letter case, or gives NULL. */
const struct field *metamodel_field(const struct metamodel *metamodel, struct span name);

/* How words and values are spelled as the index's terms. */
#pragma once

#include "base/buffer.h"
#include "metamodel/field.h"

/* Fields that start with "garner." are garner's own. Their values are compared exactly. */
#define FIELD_SOURCE "garner.source"
#define FIELD_SET "garner.set"
#define FIELD_PREFIX "garner.prefix"
#define FIELD_LINK "garner.link"
#define FIELD_FLAG "garner.flag"

enum { LONGEST_TERM_PART = 200 };

static inline bool is_own_field(const char *name)
{
    return name[0] == 'g' && strncmp(name, "garner.", strlen("garner.")) == 0;
}

/* Adds the field's short name: one byte for a Dublin Core name, else the name itself. */
void term_add_field(struct buffer *out, const char *name);

/* Adds a word or key. A longer one than LONGEST_TERM_PART is cut there, and its hash follows. */
void term_add_part(struct buffer *out, struct span part);

/* A word's term is 'w', the word, NUL and the field. With no field, adds what all of a word's
 * terms start with. */
void term_of_word(struct buffer *out, struct span word, const char *field);

/* A value's term is 'v', the field, NUL and the key. */
void term_of_value(struct buffer *out, const char *field, struct span key);

/* The parts of a word's term. */
struct span term_word(struct span term);
struct span term_word_field(struct span term);

/* The key of a value in any field, garner's own too. False if it has none. */
bool index_key(const struct field *field, struct span value, struct buffer *out);

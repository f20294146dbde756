/* The syntax of the names that OAI-PMH and garner give to things. */
#pragma once

#include "base/buffer.h"

enum { LONGEST_NAME = 64 };

/* For sources, virtual sets, remote hosts and vocabularies. */
#define NAME_RULE "up to 64 small letters, digits, '_' and '-', starting with a letter or digit"
bool is_plain_name(struct span name);

bool is_metadata_prefix(struct span prefix);
bool is_set_spec(struct span spec);

/* True for what XML Schema takes as anyURI, unless it is empty or holds white space. */
bool is_uri(struct span text);

/* Adds the text as it is if it is a URI, and else percent-encoded. */
void add_as_uri(struct buffer *out, struct span text);

/* True for an absolute http or https URL. */
bool is_web_url(struct span text);

/* True if every byte is an ASCII letter, a digit or one of `others`. */
bool is_made_of(struct span text, const char *others);

/* The names closest to a misspelled one, among those considered so far. */
struct nearest_name {
    struct span wanted;
    const char *names[3];
    size_t distances[3];
    size_t count;
};

void nearest_consider(struct nearest_name *nearest, const char *name);

/* Adds "; did you mean 'a' or 'b'?", or nothing if no name came close. */
void nearest_suggest(const struct nearest_name *nearest, struct buffer *out);

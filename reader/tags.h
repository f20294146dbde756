/* Finds tags by their bytes alone, in text that need not be well-formed. */
#pragma once

#include "base/span.h"

static inline const char *end_of(struct span span)
{
    return span.data + span.length;
}

static inline struct span between(const char *start, const char *end)
{
    return (struct span){start, (size_t)(end - start)};
}

static inline bool is_end_tag(struct span tag)
{
    return tag.data[1] == '/';
}

static inline bool is_empty_tag(struct span tag)
{
    return tag.data[tag.length - 2] == '/';
}

/* The qualified name in a start tag. */
struct span tag_name(struct span tag);

/* The first start or end tag with this local name, from '<' to '>'; empty if there is none. */
struct span find_tag(struct span text, const char *name, bool is_end);
struct span find_last_tag(struct span text, const char *name, bool is_end);

/* The first tag of a `record`, be it a start or an end. */
struct span find_record_tag(struct span text);

/* Formats such as MARC have a `record` of their own, but none that opens with a header. */
bool opens_with_header(struct span after_tag);

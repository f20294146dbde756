/* Finds the parts of an OAI-PMH response by their tags alone, where a parser gives up. */
#pragma once

#include "base/arena.h"
#include "reader/tags.h"

struct split {
    struct span doctype;            /* empty if there is none */
    struct span document;           /* from the root's start tag to its end tag */
    struct span root_tag, list_tag; /* start tags; the latter is empty without a list of records */
    bool has_stray_output;
    /* What seem to be records. One may really go on into the next, if it holds an OAI record
     * or quotes part of one. */
    struct span *records;
    size_t record_count;
};

/* `text` is in an encoding that extends ASCII. STATUS_NOT_FOUND if it has no OAI-PMH root, and
 * STATUS_INVALID if that does not end. */
enum status split_response(struct span text, struct arena *arena, struct split *split);

/* CDATA sections, comments and processing instructions hide tags from the parser. This tells those
 * that quote records from those that a record left open, and which swallow its neighbours.
 * All text is in an encoding that extends ASCII. */
#pragma once

#include "base/span.h"

enum section_kind { SECTION_CDATA, SECTION_COMMENT, SECTION_INSTRUCTION, SECTION_KINDS };

/* A walk over the sections of a text. */
struct sections {
    const char *at, *end;
    /* What each search found last, or `end`, so that no byte is searched twice. */
    const char *exclamation_mark, *question_mark, *closers[SECTION_KINDS];
    const char *quoted_until;
    size_t effort_left; /* in bytes; keeps the work linear */
};

struct sections sections_of(struct span text);

/* Whether a place lies in a section whose records are all whole. Places must not go back. */
bool sections_quote(struct sections *sections, const char *place);

/* Whether a section, as a parser would see it, runs into a later record and ends there. */
bool has_runaway_section(struct span text);

/* Where the last OAI record outside sections starts; the text's start if there is none. */
const char *last_record_start(struct span text);

bool leaves_a_section_open(struct span text);

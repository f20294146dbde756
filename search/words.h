/* Words and phrases, from the postings. Private to search/. */
#pragma once

#include "search/query.h"
#include "store/index/lexicon.h"

enum { MOST_MASK_WORDS = 20000 };

/* One word's postings in one field of one segment. */
struct word_postings {
    struct postings postings;
    uint32_t segment;  /* its first number */
    struct span field; /* as term_add_field() spells it */
};

/* Narrows the numbers to those that have the words. Returns false if the index could not tell
 * exactly, so that some may be left that do not match. */
bool words_narrow(struct scope *scope, struct segments segments, struct criterion *criterion,
                  struct bitset numbers);

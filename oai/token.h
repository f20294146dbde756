/* Resumption tokens. Each holds all that its list needs, so the server keeps nothing. */
#pragma once

#include "oai/verb.h"

struct token {
    uint64_t cursor, size;
    uint32_t next;       /* the number to go on from */
    uint32_t counted_at; /* the log's end when `size` was counted */
    int64_t until;
    const char *prefix;
    const char *set; /* "" for none; in ListSets, the last one that was sent */
};

/* Reads the request's token, or answers badResumptionToken. */
bool token_read(struct oai_request *request, struct token *token);

/* Ends a page of `count` items, given the token that began it and where the next page starts. */
void token_add(struct oai_request *request, struct token token, size_t count, bool has_more);

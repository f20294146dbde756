/* A search as every way in asks for it, over what the view may read. */
#pragma once

#include "catalog/read/look_up.h"
#include "search/facets.h"
#include "search/remote.h"

enum {
    USUAL_LIMIT = 10,
    LARGEST_LIMIT = 1000,
    USUAL_FACET_LIMIT = 100,
    LARGEST_FACET_LIMIT = 10000,
    MOST_FACETS = 32
};

/* An item of a list may itself be several, with commas between them. */
struct search_request {
    struct span query;
    struct texts sort; /* FIELD or FIELD:desc; they go before the query's own sortBy */
    struct texts facets;
    struct texts fields; /* for JSON; none for all */
    struct texts remotes;
    size_t offset, limit, facet_limit;
    bool has_no_time_limit;
    const struct stop *stop;
};

/* It lives in the view's arena. */
struct search_result {
    struct scope scope; /* with the diagnostic */
    struct query query;
    size_t total;
    struct bitset numbers; /* of all local hits */
    struct hit *hits;      /* from the offset on */
    size_t count;
    struct remotes *remotes;           /* NULL if none was asked */
    const struct remote_hit **origins; /* for search_remote_hit() */
    struct facet *facets;
    struct texts facet_names; /* as they were asked for */
    struct texts fields;      /* as garner spells them */
};

/* STATUS_USAGE if the request is refused. */
enum status search(struct view *view, const struct search_request *request,
                   struct search_result *result, struct error *err);

/* NULL if hits[place] is local. The number of a remote hit names no record. */
const struct remote_hit *search_remote_hit(const struct search_result *result, size_t place);

/* For the caller to cJSON_Delete(). NULL if the XML of the local hits before the last is over
 * `most_bytes`. */
cJSON *search_to_json(struct view *view, const struct search_result *result, size_t most_bytes);

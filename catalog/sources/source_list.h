/* Sources that are added together, all or none. A zeroed struct with an arena is an empty list. */
#pragma once

#include "config/config.h"

struct source_list {
    struct listed_source {
        const char *name; /* NULL to have one made from the URL */
        const char *url;  /* NULL for a local collection */
        bool was_known;
    } * items;
    size_t count;
    bool skips_known; /* a URL that a source already has is passed over, and not added again */
    struct arena *arena;
};

void source_list_append(struct source_list *list, const char *name, const char *url);

/* Reads lines of a URL and perhaps a name, or a title to make one from, parted by spaces, commas or
 * semicolons, and perhaps quoted. Empty lines, comments after '#' and a first line of titles are
 * passed over. STATUS_INVALID names the line. */
enum status source_list_parse(struct source_list *list, struct span bytes, struct error *err);

/* Adds each to the JSON of a configuration, with the same settings, and fills in the names. */
enum status source_list_add_to(struct source_list *list, const cJSON *settings, cJSON *json,
                               struct error *err);

/* A name made from a URL's host that no source has, or that of the source with this URL. */
const char *source_name_for(const cJSON *json, const char *url, struct arena *arena);

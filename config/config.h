/* garner.json, read and checked whole. A configuration never changes, so any thread may use it;
 * reloading makes a new one. docs/configuration.md describes the keys. */
#pragma once

#include "base/text/json.h"

#include <stdatomic.h>

#define CONFIG_FILE "garner.json"
#define DEFAULT_IDENTIFIER "garner.localhost"

struct texts {
    const char **items;
    size_t count;
};

/* Texts that were not given, and have no default, are NULL. Times are seconds; 0 means never. */
struct source_config {
    const char *name;
    const char *url; /* NULL for a local collection */
    const char *prefix;
    struct texts sets;
    double every, full_every, overlap;
    int64_t retries;
    double retry_delay, timeout, delay;
    struct texts headers;
    const char *ca_file;
    const char *user_agent;
    const char *identifiers;
    const char *transform;
    bool strict;
    bool published;
    int64_t keep_versions; /* if given; see config_keep_versions() */
};

struct set_config {
    const char *spec;
    const char *name; /* for people */
    const char *query;
};

struct remote_config {
    const char *name, *url, *version, *schema;
    double timeout;
    struct texts headers;
    const char *ca_file;
};

/* Every member of a map starts with its name. */
struct config_map {
    void *items;
    size_t count;
};

struct config {
    struct repository_config {
        const char *name, *identifier, *base_url, *admin_email;
        int64_t page_size;
    } repository;
    const char *listen;
    int64_t concurrency;
    const char *user_agent;
    const char *log_format;
    struct texts on_failure;
    bool access_log;
    double query_timeout, request_timeout;
    int64_t keep_versions;
    struct config_map sources, sets, remotes;

    cJSON *json; /* as it was written */
    atomic_size_t references;
    struct arena arena;
};

/* Takes ownership of `json`. A mistake is STATUS_USAGE, and names its key. */
enum status config_new(cJSON *json, struct config **result, struct error *err);

/* A home without the file has the defaults. */
enum status config_load(const char *home, struct config **config, struct error *err);

/* Counted references; the two calls above give the first. Releasing accepts NULL. */
struct config *config_retain(struct config *config);
void config_release(struct config *config);

/* Changes the file, one process at a time. It is replaced only if `edit` returns STATUS_OK and
 * leaves a valid configuration. */
enum status config_edit(const char *home,
                        enum status (*edit)(void *context, cJSON *json, struct error *err),
                        void *context, struct error *err);

const char *config_identifier(const struct config *config);

/* The source's own number, or else the general one. */
int64_t config_keep_versions(const struct config *config, const char *source);

/* NULL past the last, and for an unknown name. */
const struct source_config *config_source_at(const struct config *config, size_t number);
const struct source_config *config_source(const struct config *config, const char *name);
const struct set_config *config_set_at(const struct config *config, size_t number);
const struct set_config *config_set(const struct config *config, const char *spec);
const struct remote_config *config_remote(const struct config *config, const char *name);

/* The saved source of that name, or else the defaults, with the keys of `changes` (which may be
 * NULL) in place of its own. A null in `changes` restores a default. It lives in the arena. */
enum status config_source_with(const struct config *config, const char *name, const cJSON *changes,
                               struct arena *arena, struct source_config *source,
                               struct error *err);

/* Applies such changes to a source in the JSON of a whole configuration. */
void config_change_source(cJSON *json, const char *name, const cJSON *changes);

/* GET requests to one base URL, over http or https alone. A client keeps its connection and its
 * cookies, and belongs to one thread. No message holds a password or a header's value. */
#pragma once

#include "base/fault.h"
#include "base/stop.h"
#include "config/config.h"

struct http_options {
    const char *url;
    struct texts headers; /* like the URL's password, sent to its own host alone */
    const char *user_agent;
    const char *ca_file;
    double idle_seconds, total_seconds;
    size_t most_bytes;  /* after decompression */
    bool stays_on_host; /* refuses a redirect to another one */
    const struct stop *stop;
};

struct http_reply {
    long status;
    double retry_after; /* seconds; negative if none was given */
    struct buffer body;
};

struct http_client;

/* Borrows the URL, the headers and `stop`. STATUS_USAGE for a bad URL or a missing secret. */
enum status http_client_new(const struct http_options *options, struct http_client **result,
                            struct error *err);
void http_client_free(struct http_client *client); /* accepts NULL */

/* Replaces `total_seconds`, for requests that share one deadline. */
void http_client_limit_time(struct http_client *client, double seconds);

/* Adds the encoded `query` to the URL, follows redirects, and replaces the content of `reply`.
 * STATUS_OK for a whole reply under any HTTP status; STATUS_FAILED if asking again may help;
 * STATUS_INVALID if it will not; STATUS_INTERRUPTED on request. */
enum status http_get(struct http_client *client, const char *query, struct http_reply *reply,
                     struct faults *faults, struct error *err);

/* Overwrites the client's secrets in text that a partner may have echoed them in. Returns whether
 * there were any. */
bool http_mask_secrets(const struct http_client *client, char *text, size_t length);

/* Names garner and its admin, unless the configuration says otherwise. */
const char *http_user_agent(const struct config *config, struct arena *arena);

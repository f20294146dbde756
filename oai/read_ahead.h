/* The next page of a list, made while the client is still receiving this one. It is sent only if
 * nothing has changed since, so it is the page that would have been made. Any thread may call. */
#pragma once

#include "oai/oai.h"

struct read_ahead;

struct read_ahead *read_ahead_new(struct home *home);
void read_ahead_free(struct read_ahead *ahead);

struct promised_page;

/* As oai_respond(). If it sets *promise, read_ahead_fulfil() must follow, once the response is on
 * its way. */
enum status read_ahead_respond(struct read_ahead *ahead, const char *base_url,
                               const struct arguments *arguments, struct buffer *out,
                               struct promised_page **promise, struct error *err);
void read_ahead_fulfil(struct promised_page *page);

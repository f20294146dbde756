/* One request and its response, as the routes see them. It belongs to one thread at a time. */
#pragma once

#include "base/text/arguments.h"
#include "catalog/accounts/accounts.h"
#include "harvester/scheduler.h"
#include "oai/read_ahead.h"
#include "web/allowance.h"
#include "web/metrics.h"

#define HTML_TYPE "text/html; charset=utf-8"
#define TEXT_TYPE "text/plain; charset=utf-8"

enum { LARGEST_BODY = 16 * 1024 * 1024, LARGEST_FORM = 128 * 1024 };

/* What all requests share. */
struct site {
    struct home *home;
    struct scheduler *scheduler;
    struct read_ahead *read_ahead; /* the server's own */
    struct throttle *throttle;     /* likewise */
    struct metrics *metrics;       /* likewise */
    struct allowance bodies, replies;
    const struct stop *stop;
    const char *address; /* HOST:PORT, as bound */
};

struct exchange {
    struct site *site;
    struct config *config;
    const char *method; /* HEAD is given as GET */
    const char *path;   /* still percent-encoded */
    const char *query;
    const char *client;         /* its address */
    struct arguments headers;   /* names in small letters */
    struct arguments arguments; /* of the query, then of a form */
    struct buffer body;
    size_t body_share, reply_share; /* of the site's allowances */
    const char *captured;           /* what the route's '*' stands for, decoded */
    struct actor actor; /* under /api/ from the bearer token alone, for a page from the cookie */
    const char *route;  /* its pattern; NULL if none fits */
    bool is_for_page;

    unsigned status;
    const char *content_type;
    struct arguments reply_headers;
    struct buffer reply;
    struct promised_page *promise; /* to fulfil once the reply is on its way */
    struct arena arena;
};

const char *exchange_header(const struct exchange *exchange,
                            const char *name); /* NULL if missing */
void exchange_add_header(struct exchange *exchange, const char *name, const char *value);

bool exchange_is_for_api(const struct exchange *exchange);
unsigned http_status_of(enum status status);

/* Replaces the reply by a sentence: as a page, a problem for the API, or plain text. */
void exchange_say(struct exchange *exchange, unsigned status, const char *text);

/* Answers 503, and asks the client to come back. */
void exchange_put_off(struct exchange *exchange, const char *text);

/* Logs a failure of the store or the machine, and answers 500 without its details. */
void exchange_break(struct exchange *exchange, const struct error *err);

/* The path under which a proxy shows this server: "" or "/prefix". */
const char *exchange_path_prefix(struct exchange *exchange);

/* The absolute URL of a route, such as "/oai", as the public reaches it. */
const char *exchange_url(struct exchange *exchange, const char *route);

/* Finds the route, and leaves a whole response. */
void exchange_answer(struct exchange *exchange);
void exchange_free(struct exchange *exchange);

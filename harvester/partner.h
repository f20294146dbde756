/* One OAI-PMH endpoint, asked politely and patiently. A partner belongs to one thread. */
#pragma once

#include "net/http.h"
#include "reader/page.h"

/* For `waiting_since`, during a pause between requests. */
enum { PARTNER_ASLEEP = -1 };

struct partner {
    const struct source_config *source;
    const struct stop *stop;
    const char *host;
    struct http_client *client;
    struct http_reply reply;
    struct page page; /* the last answer */
    struct faults faults;
    bool has_answered;
    bool may_have_lost_a_page;     /* in the last call */
    bool sent_unreadable;          /* the last call failed on a body that is still in `reply` */
    int64_t not_before;            /* after a long Retry-After */
    _Atomic double *waiting_since; /* if set: when the present request began, or 0 */
    struct arena arena;
};

enum status partner_open(struct partner *partner, const struct config *config,
                         const struct source_config *source, const struct stop *stop,
                         struct error *err);
void partner_close(struct partner *partner);

/* A request: a verb, then pairs of name and value that end at a NULL name. NULL values are left
 * out. */
struct question {
    const char *verb;
    const char *arguments[10];
};

/* STATUS_OK means that `page` holds the verb's answer or an OAI-PMH error. STATUS_INTERRUPTED
 * follows a stop, or a Retry-After that is too long to wait for. */
enum status partner_ask(struct partner *partner, const struct question *question, int64_t retries,
                        struct error *err);

/* Sleeps as before the given retry, from 0. */
enum status partner_back_off(struct partner *partner, int64_t retry, struct error *err);

/* Counts a fault, and logs it with the details. */
void partner_fault(struct partner *partner, enum fault fault, const char *format, ...)
    PRINTF_LIKE(3, 4);

bool partner_said(const struct partner *partner, const char *error_code);

/* Turns the OAI-PMH error in `page` into STATUS_FAILED. */
enum status partner_refusal(const struct partner *partner, struct error *err);

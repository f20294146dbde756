/* Every route, and the function that answers it. */
#pragma once

#include "web/exchange.h"

struct route {
    const char *method;
    const char *pattern;  /* a path, in which one '*' may stand for a segment */
    enum role least_role; /* in any source; the catalog then checks the source at hand */
    void (*answer)(struct exchange *exchange);
};

/* Each ends with a NULL method. */
extern const struct route machine_routes[], page_routes[];

void answer_health(struct exchange *exchange);
void answer_metrics(struct exchange *exchange);
void answer_oai(struct exchange *exchange);
void answer_sru(struct exchange *exchange);

void answer_preflight(struct exchange *exchange);
void answer_search(struct exchange *exchange);
void answer_records(struct exchange *exchange);
void answer_record(struct exchange *exchange);
void answer_sources(struct exchange *exchange);
void answer_source(struct exchange *exchange);
void answer_runs(struct exchange *exchange);
void answer_openapi(struct exchange *exchange);
void answer_add_records(struct exchange *exchange);
void answer_replace_record(struct exchange *exchange);
void answer_set_properties(struct exchange *exchange);
void answer_delete_record(struct exchange *exchange);
void answer_links(struct exchange *exchange);
void answer_change_link(struct exchange *exchange);
void answer_record_history(struct exchange *exchange);
void answer_undo_record(struct exchange *exchange);
void answer_history(struct exchange *exchange);
void answer_undo_in_bulk(struct exchange *exchange);
void answer_blocklist(struct exchange *exchange);
void answer_change_blocklist(struct exchange *exchange);
void answer_add_source(struct exchange *exchange);
void answer_change_source(struct exchange *exchange);
void answer_remove_source(struct exchange *exchange);
void answer_harvest(struct exchange *exchange);
void answer_accounts(struct exchange *exchange);
void answer_add_account(struct exchange *exchange);
void answer_account(struct exchange *exchange);
void answer_change_account(struct exchange *exchange);
void answer_remove_account(struct exchange *exchange);
void answer_set_password(struct exchange *exchange);
void answer_add_token(struct exchange *exchange);
void answer_revoke_token(struct exchange *exchange);

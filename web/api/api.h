/* What the routes of the JSON API share. */
#pragma once

#include "catalog/view.h"
#include "web/exchange.h"

/* Takes ownership of the JSON. */
void api_send(struct exchange *exchange, unsigned status, cJSON *json);

/* Answers application/problem+json. */
void api_problem(struct exchange *exchange, unsigned status, const char *detail);

/* The same for a status other than STATUS_OK. */
void api_refuse(struct exchange *exchange, enum status status, const struct error *err);

/* Runs `answer` with a snapshot, and turns its failure into a problem. */
void api_read(struct exchange *exchange,
              enum status (*answer)(struct exchange *, struct view *, struct error *));

/* The record's id: from the path, or from ?id= if the path has "-" in its place or none. */
struct span api_record_id(const struct exchange *exchange);

/* Leaves *number alone if the argument is missing or empty. */
enum status argument_number(const struct exchange *exchange, const char *name, size_t most,
                            size_t *number, struct error *err);
struct texts argument_texts(struct exchange *exchange, const char *name);

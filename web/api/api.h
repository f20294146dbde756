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

/* Sends {key: value}, and takes ownership of the value. */
void api_send_member(struct exchange *exchange, const char *key, cJSON *value);

/* Sends a copy of the result with the HTTP status `success`, or else the problem. */
void api_conclude(struct exchange *exchange, enum status status, unsigned success,
                  const cJSON *result, const struct error *err);

void api_add_etag(struct exchange *exchange, uint32_t version);
void api_add_location(struct exchange *exchange, const char *collection, const char *name);

/* Sets the exchange's actor from its bearer token, if it has one. False if it has answered. */
bool api_authenticate(struct exchange *exchange);

/* An empty object, and the body as one. They live as long as the exchange. NULL if it has answered.
 */
cJSON *api_object(struct exchange *exchange);
cJSON *api_body(struct exchange *exchange);

/* Removes "name" from the settings, and returns it; "" if there is none. */
const char *api_take_name(struct exchange *exchange, cJSON *settings);

/* Adds the members of a JSON body, if there is one, to the arguments. False if it has answered. */
bool api_take_body_as_arguments(struct exchange *exchange);

/* Runs `answer` with a snapshot as the actor may see it, and turns its failure into a problem. */
void api_read(struct exchange *exchange,
              enum status (*answer)(struct exchange *, struct view *, struct error *));

/* The record's id: from the path, or from ?id= if the path has "-" in its place or none. */
struct span api_record_id(const struct exchange *exchange);

/* Leaves *number alone if the argument is missing or empty. */
enum status argument_number(const struct exchange *exchange, const char *name, size_t most,
                            size_t *number, struct error *err);
struct texts argument_texts(struct exchange *exchange, const char *name);

/* The routes that change sources, and start and cancel their harvests. */
#include "catalog/sources/sources.h"

#include "catalog/upkeep/reindex.h"
#include "web/api/api.h"
#include "web/routes.h"

static void save(struct exchange *exchange, const char *name, const cJSON *changes,
                 enum source_expectation expected)
{
    struct error err;
    struct site *site = exchange->site;
    cJSON *result = NULL;
    enum status status =
        source_save_as(site->home, &exchange->actor, name, changes, expected, &err);
    if (status == STATUS_OK && json_member(changes, "published"))
        status = reindex(site->home,
                         &(struct reindexing){
                             .waits = true, .progress = &(struct progress){0}, .stop = site->stop},
                         &err);
    if (status == STATUS_OK) {
        struct view view = view_open(site->home);
        result = json_keep(source_to_json(&view, name, true), &exchange->arena);
        status = view_close(&view, &err);
    }
    if (status == STATUS_OK && expected == SOURCE_IS_NEW)
        api_add_location(exchange, "/api/sources/", name);
    api_conclude(exchange, status, expected == SOURCE_IS_NEW ? 201 : 200, result, &err);
}

void answer_add_source(struct exchange *exchange)
{
    cJSON *settings = api_body(exchange);
    if (settings)
        save(exchange, api_take_name(exchange, settings), settings, SOURCE_IS_NEW);
}

void answer_change_source(struct exchange *exchange)
{
    struct error err;
    const cJSON *changes = api_body(exchange);
    if (!changes)
        return;
    struct view view = view_open(exchange->site->home);
    bool exists = source_must_exist(&view, exchange->captured, &err) == STATUS_OK;
    view_close(&view, NULL);
    enum source_expectation if_missing =
        text_equal(exchange->method, "PUT") ? SOURCE_IS_NEW : SOURCE_EXISTS;
    save(exchange, exchange->captured, changes, exists ? SOURCE_EITHER : if_missing);
}

void answer_remove_source(struct exchange *exchange)
{
    struct error err;
    size_t deleted = 0;
    enum status status = actor_needs(&exchange->actor, ROLE_ADMIN, exchange->captured, &err);
    if (status == STATUS_OK)
        status = source_remove(exchange->site->home, &exchange->actor, exchange->captured, &deleted,
                               &err);
    cJSON *result = api_object(exchange);
    json_set_text(result, "source", exchange->captured);
    json_set_count(result, "deleted", deleted);
    api_conclude(exchange, status, 200, result, &err);
}

static bool is_set(const struct exchange *exchange, const char *name)
{
    struct span value = span_of(arguments_text(&exchange->arguments, name));
    return span_is(value, "true") || span_is(value, "1");
}

static enum order order_of(const struct exchange *exchange)
{
    if (text_equal(exchange->method, "DELETE"))
        return ORDER_CANCEL;
    if (!is_set(exchange, "full"))
        return ORDER_HARVEST;
    return is_set(exchange, "allow_mass_delete") ? ORDER_SWEEP_AND_DELETE_ALL : ORDER_SWEEP;
}

void answer_harvest(struct exchange *exchange)
{
    struct error err;
    if (!api_take_body_as_arguments(exchange))
        return;
    const char *name = exchange->captured;
    const struct source_config *source = config_source(exchange->config, name);
    enum order order = order_of(exchange);
    enum status status =
        actor_needs(&exchange->actor,
                    order == ORDER_SWEEP_AND_DELETE_ALL ? ROLE_ADMIN : ROLE_EDITOR, name, &err);
    if (status == STATUS_OK && !(source && source->url))
        status = error_set(&err, STATUS_NOT_FOUND,
                           "no source of this name has a URL; /api/sources lists them");
    if (status == STATUS_OK)
        scheduler_order(exchange->site->scheduler, name, order);
    cJSON *result = api_object(exchange);
    json_set_text(result, "source", name);
    api_conclude(exchange, status, 202, result, &err);
}

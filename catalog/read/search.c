#include "catalog/read/search.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/ids.h"
#include "catalog/read/audience.h"
#include "catalog/read/record_json.h"
#include "search/evaluate.h"

static struct texts split_at_commas(struct texts given, struct arena *arena)
{
    struct texts items = {0};
    for (size_t i = 0; i < given.count; i++) {
        for (struct span rest = span_of(given.items[i]), item; span_split(&rest, ',', &item);) {
            if (!span_trim(item).length)
                continue;
            items.items = arena_extend(arena, items.items, items.count, sizeof(void *));
            items.items[items.count++] = arena_text(arena, span_trim(item));
        }
    }
    return items;
}

static void read_order(struct search_result *result, struct texts sort)
{
    struct query own = result->query;
    result->query.sort_key_count = 0;
    for (size_t i = 0; i < sort.count; i++)
        query_add_sort_key(&result->scope, &result->query, span_of(sort.items[i]));
    for (size_t i = 0; i < own.sort_key_count && result->query.sort_key_count < MOST_SORT_KEYS; i++)
        result->query.sort_keys[result->query.sort_key_count++] = own.sort_keys[i];
    if (sort.count + own.sort_key_count > MOST_SORT_KEYS)
        diagnose(&result->scope.diagnostic, DIAGNOSTIC_TOO_MANY_SORT_KEYS, 0, span_of("8"),
                 "there are over %d sort keys", MOST_SORT_KEYS);
}

static void read_fields(struct search_result *result)
{
    for (size_t i = 0; i < result->fields.count && !result->scope.diagnostic.code; i++)
        result->fields.items[i] =
            index_named(&result->scope, (struct cql_word){result->fields.items[i], 0}, NULL).name;
}

static void find_hits(struct view *view, const struct search_request *request,
                      struct search_result *result)
{
    struct scope *scope = &result->scope;
    result->numbers = view_readable(view, whole_log);
    arena_adopt(&view->arena, result->numbers.words, free);
    criterion_narrow(scope, result->query.root, whole_log, result->numbers);
    result->total = bitset_count(result->numbers);
    if (request->limit && (result->remotes || request->offset < result->total) &&
        !scope->diagnostic.code)
        result->count =
            order_hits(scope, &result->query, result->numbers,
                       size_min(request->offset + request->limit, result->total), &result->hits);
    result->facets = arena_zeroed(&view->arena, result->facet_names.count, sizeof *result->facets);
    for (size_t i = 0; i < result->facet_names.count && !scope->diagnostic.code; i++)
        result->facets[i] =
            facet_count(scope, result->facet_names.items[i], result->numbers, request->facet_limit);
}

static void ask_remotes(const struct search_request *request, struct search_result *result)
{
    struct scope *scope = &result->scope;
    struct texts names = split_at_commas(request->remotes, scope->arena);
    bool has_other_keys = split_at_commas(request->sort, scope->arena).count > 0;
    if (names.count)
        result->remotes = remotes_ask(scope, names, request->query, &result->query, has_other_keys,
                                      request->limit ? request->offset + request->limit : 0);
}

static void add_remote_hits(struct search_result *result)
{
    remotes_await(result->remotes);
    if (stop_requested(result->scope.stop))
        scope_check_time(&result->scope);
    if (result->scope.diagnostic.code)
        return;
    for (size_t i = 0; i < result->remotes->count; i++)
        result->total += result->remotes->items[i].total;
    result->count = remotes_merge(&result->scope, result->remotes, &result->query, &result->hits,
                                  result->count, &result->origins);
}

static void pass_over(struct search_result *result, size_t offset)
{
    size_t passed = size_min(offset, result->count);
    result->count -= passed;
    if (result->hits)
        result->hits += passed;
    if (result->origins)
        result->origins += passed;
}

enum status search(struct view *view, const struct search_request *request,
                   struct search_result *result, struct error *err)
{
    *result = (struct search_result){
        .scope = view_scope(view),
        .facet_names = split_at_commas(request->facets, &view->arena),
        .fields = split_at_commas(request->fields, &view->arena),
    };
    struct scope *scope = &result->scope;
    scope->stop = request->stop;
    scope->deadline =
        request->has_no_time_limit ? 0 : clock_seconds() + view->config->query_timeout;
    if (result->facet_names.count > MOST_FACETS)
        diagnose(&scope->diagnostic, DIAGNOSTIC_PARAMETER_VALUE, 0, span_of("facet"),
                 "a search has at most %d facets", MOST_FACETS);
    if (query_parse(scope, request->query, &result->query)) {
        read_order(result, split_at_commas(request->sort, &view->arena));
        read_fields(result);
    }
    if (!scope->diagnostic.code)
        ask_remotes(request, result);
    if (!scope->diagnostic.code)
        find_hits(view, request, result);
    if (result->remotes)
        add_remote_hits(result);
    pass_over(result, request->offset);
    return txn_status(view->txn, err) == STATUS_OK ? diagnostic_status(&scope->diagnostic, err)
                                                   : STATUS_FAILED;
}

const struct remote_hit *search_remote_hit(const struct search_result *result, size_t place)
{
    return result->origins ? result->origins[place] : NULL;
}

static cJSON *remote_hit_to_json(const struct remote_hit *hit, struct texts chosen)
{
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "id", *hit->record.id ? hit->record.id : NULL);
    json_set_text(json, "host", hit->host);
    json_set_text(json, "prefix", hit->record.format->prefix);
    json_set(json, "fields", tuples_to_json(&hit->tuples, chosen));
    if (!chosen.count)
        json_set(json, "xml", json_new_text(hit->record.fragment->xml));
    return json;
}

static cJSON *remote_to_json(const struct remote *remote)
{
    cJSON *json = must_have(cJSON_CreateObject());
    if (remote->error)
        json_set_text(json, "total", NULL);
    else
        json_set_count(json, "total", remote->total);
    json_set_text(json, "error", remote->error);
    if (remote->warning)
        json_set_text(json, "warning", remote->warning);
    return json;
}

static cJSON *facet_to_json(const struct facet *facet)
{
    cJSON *list = must_have(cJSON_CreateArray());
    for (size_t i = 0; i < facet->count; i++) {
        cJSON *value = json_add_object(list);
        json_set(value, "value", json_new_text(facet->values[i].value));
        json_set_count(value, "count", facet->values[i].count);
        if (facet->values[i].label.length)
            json_set(value, "label", json_new_text(facet->values[i].label));
    }
    return list;
}

cJSON *search_to_json(struct view *view, const struct search_result *result, size_t most_bytes)
{
    cJSON *json = must_have(cJSON_CreateObject());
    struct record record = {0};
    json_set_count(json, "total", result->total);
    cJSON *records = json_array_at(json, "records");
    for (size_t i = 0, bytes = 0; i < result->count; i++) {
        const struct remote_hit *remote = search_remote_hit(result, i);
        if (bytes > most_bytes) {
            record_free(&record);
            cJSON_Delete(json);
            return NULL;
        }
        if (remote)
            cJSON_AddItemToArray(records, remote_hit_to_json(remote, result->fields));
        else if (record_read(view->txn, result->hits[i].number, &record))
            cJSON_AddItemToArray(records, record_to_json(view, &record, result->fields));
        bytes += remote ? 0 : record.xml.length;
    }
    cJSON *facets = json_object_at(json, "facets");
    for (size_t i = 0; i < result->facet_names.count; i++)
        json_set(facets, result->facet_names.items[i], facet_to_json(&result->facets[i]));
    for (size_t i = 0; result->remotes && i < result->remotes->count; i++)
        json_set(json_object_at(json, "remotes"), result->remotes->items[i].config->name,
                 remote_to_json(&result->remotes->items[i]));
    record_free(&record);
    return json;
}

#include "catalog/read/bundle.h"

#include "base/memory.h"
#include "catalog/ids.h"
#include "catalog/links.h"

#define USUAL_WRAPPER "records"

size_t bundle_gather(struct view *view, const struct version *start, struct bundle_request request,
                     uint32_t **numbers)
{
    struct bitset taken = bitset_new(log_end(view->txn));
    int64_t *depths = arena_extend(&view->arena, NULL, 0, sizeof *depths);
    size_t count = 1;
    *numbers = arena_extend(&view->arena, NULL, 0, sizeof **numbers);
    *depths = 0;
    **numbers = start->number;
    bitset_add(taken, start->number);
    struct version version;
    for (size_t next = 0; next < count && version_read(view->txn, (*numbers)[next], &version);
         next++) {
        struct links links = links_from(view, &version);
        for (size_t i = 0; i < links.count; i++) {
            const struct link *link = &links.items[i];
            bool is_wanted = link->type->is_annotation
                                 ? request.has_reviews
                                 : request.depth < 0 || depths[next] < request.depth;
            if (!is_wanted || bitset_has(taken, link->other.number))
                continue;
            bitset_add(taken, link->other.number);
            *numbers = arena_extend(&view->arena, *numbers, count, sizeof **numbers);
            depths = arena_extend(&view->arena, depths, count, sizeof *depths);
            depths[count] = depths[next] + 1;
            (*numbers)[count++] = link->other.number;
        }
    }
    bitset_free(&taken);
    return count;
}

void bundle_write(struct view *view, const uint32_t *numbers, size_t count, struct buffer *out)
{
    struct record record = {0};
    const char *wrapper =
        record_read(view->txn, *numbers, &record)
            ? metamodel_format_for(view->metamodel, record.version.prefix)->documents.wrapper
            : NULL;
    buffer_printf(out, "<%s>\n", wrapper ? wrapper : USUAL_WRAPPER);
    for (size_t i = 0; i < count && record_read(view->txn, numbers[i], &record); i++) {
        links_hide(view, &record);
        buffer_add(out, "  ");
        record_add_xml(view->txn, &record, out);
        buffer_add_char(out, '\n');
    }
    buffer_printf(out, "</%s>", wrapper ? wrapper : USUAL_WRAPPER);
    record_free(&record);
}

static void add_links(struct view *view, struct links links, cJSON *list)
{
    struct record record = {0};
    for (size_t i = 0;
         i < links.count && record_read(view->txn, links.items[i].other.number, &record); i++) {
        cJSON *json = json_add_object(list);
        struct span title = tuples_first(record_tuples(view->txn, &record), "title");
        json_set_text(json, "relation", links.items[i].type->name);
        json_set_text(json, "id", served_id(view, &record.version));
        json_set(json, "title", title.length ? json_new_text(title) : cJSON_CreateNull());
    }
    record_free(&record);
}

cJSON *links_to_json(struct view *view, const struct version *version)
{
    cJSON *json = must_have(cJSON_CreateObject());
    add_links(view, links_from(view, version), json_array_at(json, "links"));
    add_links(view, links_to(view, version), json_array_at(json, "backlinks"));
    return json;
}

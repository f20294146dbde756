#include "catalog/vocabulary.h"

#include "base/log.h"
#include "reader/vocabulary/read.h"
#include "store/classes.h"
#include "store/vocabulary.h"

static enum status must_exist(struct view *view, const char *name, struct error *err)
{
    if (classification_exists(view->txn, name))
        return STATUS_OK;
    return error_set(err, STATUS_NOT_FOUND, "there is no vocabulary '%s'; see `garner vocab list`",
                     name);
}

static enum status write_outline(struct home *home, const char *name, const struct outline *outline,
                                 const struct stop *stop, struct error *err)
{
    struct view view = view_open_to_write(home);
    const struct topic *double_term = vocabulary_replace(view.txn, name, outline);
    if (stop_requested(stop))
        txn_fail(view.txn, STATUS_INTERRUPTED, "stopped; the vocabulary is as it was");
    enum status status = view_commit(&view, err);
    if (status == STATUS_OK && double_term)
        log_event(LOG_WARNING, "vocabulary", NULL,
                  "'%.*s' equals an earlier term but for case and accents, so its records count "
                  "in the earlier class; give them distinct notations",
                  SPAN_ARGS(topic_term(double_term)));
    return status;
}

enum status vocabulary_import(struct home *home, const char *name, struct stream *stream,
                              struct error *err)
{
    struct outline outline = {0};
    enum status status = vocabulary_read(stream, &outline, err);
    if (status == STATUS_OK)
        status = write_outline(home, name, &outline, stream->stop, err);
    outline_free(&outline);
    return status;
}

enum status vocabulary_delete(struct home *home, const char *name, struct error *err)
{
    struct view view = view_open_to_write(home);
    if (must_exist(&view, name, err) != STATUS_OK)
        return view_close(&view, err) == STATUS_OK ? STATUS_NOT_FOUND : STATUS_FAILED;
    vocabulary_remove(view.txn, name);
    return view_commit(&view, err);
}

cJSON *vocabulary_to_json(struct view *view, const char *name)
{
    struct vocabulary vocabulary;
    vocabulary_get(view->txn, name, &vocabulary);
    cJSON *json = cJSON_CreateObject();
    json_set_text(json, "name", name);
    json_set_count(json, "terms", vocabulary.term_count);
    json_set_count(json, "depth", vocabulary.depth);
    return json;
}

cJSON *vocabularies_to_json(struct view *view)
{
    cJSON *list = cJSON_CreateArray();
    for (struct scan scan = scan_of(view->txn, TABLE_VOCABULARIES, span_of("")); scan_next(&scan);)
        cJSON_AddItemToArray(list,
                             vocabulary_to_json(view, arena_text(&view->arena, scan.row.key)));
    return list;
}

static void describe(cJSON *json, const struct class_entry *entry, struct class_counts counts)
{
    json_set(json, "notation", json_new_text(entry->notation));
    json_set(json, "label", json_new_text(entry->label));
    json_set_count(json, "records", class_count_of(counts, entry->number));
}

enum status vocabulary_show(struct view *view, const char *name, const char *notation, cJSON **json,
                            struct error *err)
{
    struct class_entry entry = {.number = CLASS_TOP};
    if (must_exist(view, name, err) != STATUS_OK)
        return STATUS_NOT_FOUND;
    if (notation && !class_find(view->txn, name, span_of(notation), &entry))
        return error_set(err, STATUS_NOT_FOUND, "%s has no class '%s'; see `garner vocab show %s`",
                         name, notation, name);
    struct bitset live = current_numbers(view->txn, CURRENT_LIVE, whole_log);
    struct class_counts counts = classes_count(view->txn, name, live, &view->arena);
    bitset_free(&live);
    *json = vocabulary_to_json(view, name);
    if (notation)
        describe(*json, &entry, counts);
    cJSON *parents = json_array_at(*json, "parents");
    cJSON *children = json_array_at(*json, "children");
    struct class_entry other;
    for (size_t i = 0; i < entry.parent_count; i++) {
        if (class_get(view->txn, name, class_parent(&entry, i), &other))
            describe(json_add_object(parents), &other, counts);
    }
    for (other.number = 0; class_next_child(view->txn, name, entry.number, other.number, &other);)
        describe(json_add_object(children), &other, counts);
    return STATUS_OK;
}

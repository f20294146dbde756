#include "base/text/names.h"
#include "catalog/edit/edit.h"
#include "catalog/ids.h"
#include "catalog/write/successor.h"
#include "store/blocklist.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

void edit_block_uris(struct edit *edit, const struct version *stored, cJSON *result)
{
    struct view *view = &edit->view;
    const struct format *format = metamodel_format_for(view->metamodel, stored->prefix);
    const char *field =
        format->documents.blocking_field ? format->documents.blocking_field : "identifier";
    struct record record = {0};
    struct texts uris = {0}; /* copied, as writing ends what the store has lent */
    if (version_is(stored, VERSION_CURATED) && record_read(view->txn, stored->number, &record))
        record_tuples(view->txn, &record);
    for (size_t i = 0; i < record.tuples.count; i++) {
        const struct tuple *tuple = &record.tuples.items[i];
        if (!text_equal(tuple->field.name, field) || !span_contains(tuple->value, ":"))
            continue;
        uris.items = arena_extend(&view->arena, uris.items, uris.count, sizeof(void *));
        uris.items[uris.count++] = arena_text(&view->arena, tuple->value);
    }
    record_free(&record);
    for (size_t i = 0; i < uris.count; i++) {
        if (blocklist_add(view->txn, span_of(uris.items[i]), edit->actor->name,
                          local_name(stored, &view->arena)) &&
            result)
            cJSON_AddItemToArray(json_array_at(result, "blocked"),
                                 json_new_text(span_of(uris.items[i])));
    }
}

static bool is_live(struct edit *edit, const struct version *version)
{
    struct version now;
    return edit_current(edit, local_name(version, &edit->view.arena), &now) &&
           !version_is(&now, VERSION_DELETED);
}

/* A review of two resources stays as long as one of them does. */
static bool has_live_owner(struct edit *edit, const struct version *version)
{
    struct links owners = links_to(&edit->view, version);
    for (size_t i = 0; i < owners.count; i++) {
        if (owners.items[i].type->cascades && is_live(edit, &owners.items[i].other))
            return true;
    }
    return false;
}

static void bury(struct edit *edit, const struct version *stored, const char *reason, cJSON *result)
{
    struct entry entry = tombstone_of(&edit->view, stored, &edit->batch.arena);
    entry.version.flags |= VERSION_BANNED;
    edit_add(edit, entry, reason);
    edit_block_uris(edit, stored, result);
    if (result)
        cJSON_AddItemToArray(json_array_at(result, "deleted"),
                             json_new_text(span_of(served_id(&edit->view, stored))));
}

void edit_cascade(struct edit *edit, const struct version *stored, cJSON *result)
{
    struct version *queue = arena_extend(&edit->view.arena, NULL, 0, sizeof *queue);
    size_t count = 1;
    queue[0] = *stored;
    for (size_t next = 0; next < count; next++) {
        struct links links = links_from(&edit->view, &queue[next]);
        for (size_t i = 0; i < links.count; i++) {
            const struct version *other = &links.items[i].other;
            if (!links.items[i].type->cascades || !is_live(edit, other) ||
                has_live_owner(edit, other))
                continue;
            bury(edit, other, "the record that it belonged to was deleted", result);
            queue = arena_extend(&edit->view.arena, queue, count, sizeof *queue);
            queue[count++] = *other;
        }
    }
}

void edit_delete(struct edit *edit, const struct version *stored, cJSON *result)
{
    bury(edit, stored, NULL, result);
    edit_cascade(edit, stored, result);
}

enum status curation_delete(struct home *home, const struct actor *actor, const char *id,
                            uint32_t if_version, cJSON *result, struct error *err)
{
    struct edit edit = edit_begin(home, actor);
    struct version version;
    if (result) {
        json_array_at(result, "deleted");
        json_array_at(result, "blocked");
    }
    if (edit_find_live(&edit, id, if_version, &version) && edit_may_change(&edit, &version))
        edit_delete(&edit, &version, result);
    return edit_commit(&edit, err);
}

enum status curation_empty_source(struct home *home, const struct actor *actor, const char *source,
                                  size_t *deleted, struct error *err)
{
    struct edit edit = edit_begin(home, actor);
    struct version version;
    struct bitset live =
        index_select(edit.view.txn, CURRENT_LIVE, whole_log, FIELD_SOURCE, span_of(source));
    for (uint32_t number = 0;
         bitset_next(live, &number) && version_read(edit.view.txn, number, &version); number++) {
        if (version_is(&version, VERSION_CURATED))
            edit_add(&edit, tombstone_of(&edit.view, &version, &edit.batch.arena),
                     "its source was removed");
    }
    bitset_free(&live);
    size_t count = edit.batch.count;
    enum status status = edit_commit(&edit, err);
    *deleted += status == STATUS_OK ? count : 0;
    return status;
}

enum status curation_block(struct home *home, const struct actor *actor, const char *uri,
                           bool is_blocked, struct error *err)
{
    struct edit edit = edit_begin(home, actor);
    struct span text = span_trim(span_of(uri));
    edit_needs(&edit, ROLE_EDITOR, NULL);
    if (is_blocked && (!span_contains(text, ":") || !is_uri(text)))
        txn_fail(edit.view.txn, STATUS_INVALID,
                 "'%.300s' is no URI; give it whole, as in https://example.org/17", uri);
    else if (is_blocked)
        blocklist_add(edit.view.txn, text, actor->name, NULL);
    else if (!blocklist_remove(edit.view.txn, text))
        txn_fail(edit.view.txn, STATUS_NOT_FOUND, "'%.300s' is not on the blocklist", uri);
    return edit_commit(&edit, err);
}

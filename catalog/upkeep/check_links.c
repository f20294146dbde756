#include "catalog/upkeep/check_links.h"

#include "catalog/links.h"
#include "store/index/term.h"

const char *link_tuples_problem(const struct record *record, const struct format *format,
                                const struct xml_fragment *fragment)
{
    struct tuples fresh = {0};
    size_t count = 0;
    bool agrees = true;
    if (version_is(&record->version, VERSION_CURATED))
        links_add_tuples(format, fragment, record->version.source, &fresh);
    for (size_t i = 0; agrees && i < record->tuples.count; i++) {
        const struct tuple *stored = &record->tuples.items[i];
        if (text_equal(stored->field.name, FIELD_LINK))
            agrees = count < fresh.count && span_equal(stored->value, fresh.items[count++].value);
    }
    agrees &= count == fresh.count;
    tuples_free(&fresh);
    return agrees ? NULL : "its link tuples are not those of its fragment";
}

/* `value` is a relation, a space and a local name. A harvested record may be deleted and still be
 * linked, as its partner may bring it back. */
static const char *target_problem(struct view *view, struct span value)
{
    struct span relation = value;
    struct version target;
    span_split(&value, ' ', &relation);
    const char *name = arena_text(&view->arena, value);
    bool is_stored = version_named(view, name, &target);
    if (is_stored &&
        !(version_is(&target, VERSION_DELETED) && version_is(&target, VERSION_CURATED)))
        return NULL;
    return arena_printf(&view->arena, "its link %.*s leads to %s, which is %s", SPAN_ARGS(relation),
                        name, is_stored ? "deleted" : "missing");
}

const char *link_targets_problem(struct view *view, struct record *record)
{
    const struct tuples *tuples = record_tuples(view->txn, record);
    const char *problem = NULL;
    for (size_t i = 0; !problem && i < tuples->count; i++) {
        if (text_equal(tuples->items[i].field.name, FIELD_LINK))
            problem = target_problem(view, tuples->items[i].value);
    }
    for (struct span rest = span_of(record->version.attachments), line;
         !problem && span_split(&rest, '\n', &line);)
        problem = target_problem(view, span_from(line, strlen(ATTACHED)));
    return problem;
}

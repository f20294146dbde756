#include "catalog/sets.h"

#include "store/index/postings.h"
#include "store/index/term.h"

const char *set_name(struct view *view, struct span spec)
{
    struct span name;
    table_get(view->txn, TABLE_SET_NAMES, spec, &name);
    return arena_text(&view->arena, name.length ? name : spec);
}

struct served_sets sets_after(struct view *view, const char *after, size_t most)
{
    struct served_sets sets = {0};
    struct scan scan = scan_of(view->txn, TABLE_SETS, span_of(""));
    scan_skip_to(&scan, name_key(after));
    while (sets.count < most && scan_next(&scan)) {
        sets.items = arena_extend(&view->arena, sets.items, sets.count, sizeof *sets.items);
        sets.items[sets.count++] = (struct served_set){arena_text(&view->arena, scan.row.key),
                                                       set_name(view, scan.row.key)};
    }
    return sets;
}

size_t sets_count(struct view *view)
{
    return table_count(view->txn, TABLE_SETS);
}

struct bitset set_members(struct view *view, const char *spec, struct range range)
{
    if (!spec)
        return current_numbers(view->txn, CURRENT_LISTED, range);
    return index_select(view->txn, CURRENT_LISTED, range, FIELD_SET, span_of(spec));
}

struct span sets_of_record(struct view *view, struct record *record)
{
    (void)view;
    return span_of(record->version.sets);
}

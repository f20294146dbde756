#include "catalog/read/look_up.h"

#include "catalog/ids.h"
#include "catalog/links.h"
#include "catalog/properties.h"
#include "catalog/read/audience.h"
#include "metamodel/text/fold.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#include <strings.h>

#define LINK "link."
#define BACKLINK "backlink."

static void add_others(struct links links, const struct link_type *type, struct bitset numbers)
{
    for (size_t i = 0; i < links.count; i++) {
        if (text_equal(links.items[i].type->name, type->name))
            bitset_add(numbers, links.items[i].other.number);
    }
}

/* Every link is held by a curated document, at its one end or the other. */
static void add_all_linked(struct view *view, const struct link_type *type, bool is_backward,
                           struct bitset numbers)
{
    struct bitset holders = view_readable(view, whole_log);
    struct bitset having = bitset_new(holders.word_count * 64);
    struct version holder;
    index_collect_any(view->txn, FIELD_LINK, having);
    bitset_and(holders, having);
    for (uint32_t number = 0;
         bitset_next(holders, &number) && version_read(view->txn, number, &holder); number++) {
        for (int is_incoming = 0; is_incoming < 2; is_incoming++) {
            struct links links = is_incoming ? links_to(view, &holder) : links_from(view, &holder);
            for (size_t i = 0; i < links.count; i++) {
                if (text_equal(links.items[i].type->name, type->name))
                    bitset_add(numbers,
                               is_incoming == is_backward ? number : links.items[i].other.number);
            }
        }
    }
    bitset_free(&having);
    bitset_free(&holders);
}

static void add_linked(struct view *view, const struct link_type *type, bool is_backward,
                       struct span value, struct bitset numbers)
{
    struct record record = {0};
    if (value.length == 1 && *value.data == MASK_ANY)
        add_all_linked(view, type, is_backward, numbers);
    else if ((record_find(view, value, &record) ||
              version_named(view, reference_target("local", value, &view->arena),
                            &record.version)) &&
             view_may_read(view, &record.version))
        add_others(is_backward ? links_from(view, &record.version)
                               : links_to(view, &record.version),
                   type, numbers);
}

static void add_by_publication(struct view *view, struct span value, struct bitset numbers)
{
    struct bitset published = current_numbers(view->txn, CURRENT_PUBLIC, whole_log);
    struct bitset others = view_readable(view, whole_log);
    bitset_subtract(others, published);
    if (span_is(value, "true") || span_is(value, "false"))
        bitset_or(numbers, span_is(value, "true") ? published : others);
    bitset_free(&published);
    bitset_free(&others);
}

static bool look_up(void *context, const char *index, struct span value, struct bitset numbers)
{
    struct view *view = context;
    struct record record = {0};
    bool is_backward = strncasecmp(index, BACKLINK, strlen(BACKLINK)) == 0;
    bool is_link = is_backward || strncasecmp(index, LINK, strlen(LINK)) == 0;
    const struct link_type *type =
        is_link ? link_type_named(view->metamodel, strchr(index, '.') + 1) : NULL;
    bool is_publication = view->audience.is_staff && strcasecmp(index, PROPERTY "published") == 0;
    if (!type && !is_publication && !text_equal(index, "rec.identifier"))
        return false;
    if (numbers.word_count && type)
        add_linked(view, type, is_backward, value, numbers);
    else if (numbers.word_count && is_publication)
        add_by_publication(view, value, numbers);
    else if (numbers.word_count && record_find(view, value, &record))
        bitset_add(numbers, record.version.number);
    return true;
}

static void select_by_properties(struct scope *scope, const struct criterion *criterion,
                                 struct bitset numbers)
{
    properties_select(scope->context, scope, criterion, numbers);
}

struct scope view_scope(struct view *view)
{
    return (struct scope){.txn = view->txn,
                          .metamodel = view->metamodel,
                          .config = view->config,
                          .arena = &view->arena,
                          .look_up = look_up,
                          .context = view,
                          .properties = view->audience.is_staff ? property_fields : NULL,
                          .select_by_properties = select_by_properties};
}

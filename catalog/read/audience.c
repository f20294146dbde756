#include "catalog/read/audience.h"

#include "store/index/lexicon.h"
#include "store/index/term.h"

bool view_is_inside(const struct view *view, const char *source)
{
    struct texts sources = view->audience.sources;
    bool is_named = !sources.count;
    for (size_t i = 0; i < sources.count; i++)
        is_named |= text_equal(sources.items[i], source);
    return view->audience.is_staff && is_named;
}

bool view_may_read(const struct view *view, const struct version *version)
{
    return version_is_public(version) ||
           (!version_is(version, VERSION_DELETED) && view_is_inside(view, version->source));
}

bool view_may_know(const struct view *view, const struct version *version)
{
    return version_is_listed(version) || view_is_inside(view, version->source);
}

struct bitset view_readable(struct view *view, struct range range)
{
    const struct audience *audience = &view->audience;
    struct bitset numbers = current_numbers(
        view->txn, audience->is_staff && !audience->sources.count ? CURRENT_LIVE : CURRENT_PUBLIC,
        range);
    for (size_t i = 0; audience->is_staff && i < audience->sources.count; i++) {
        struct bitset own = index_select(view->txn, CURRENT_LIVE, range, FIELD_SOURCE,
                                         span_of(audience->sources.items[i]));
        bitset_or(numbers, own);
        bitset_free(&own);
    }
    return numbers;
}

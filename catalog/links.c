#include "catalog/links.h"

#include "base/text/escape.h"
#include "base/xml/scan.h"
#include "base/xml/splice.h"
#include "catalog/ids.h"
#include "catalog/read/audience.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#include <strings.h>

static char *name_of(struct span source, struct span id, struct arena *arena)
{
    struct buffer name = {0};
    buffer_printf(&name, "%.*s/", SPAN_ARGS(source));
    escape_percent(&name, id, KEPT_IN_IDS);
    char *kept = arena_text(arena, buffer_span(&name));
    buffer_free(&name);
    return kept;
}

char *local_name(const struct version *version, struct arena *arena)
{
    return name_of(span_of(version->source), span_of(version->original_id), arena);
}

char *reference_target(const char *source, struct span reference, struct arena *arena)
{
    struct span head;
    struct span id = reference;
    if (!span_contains(reference, "/") || !span_split(&id, '/', &head))
        return name_of(span_of(source), reference, arena);
    const char *colon =
        span_starts_with(head, span_of("oai:")) ? memrchr(head.data, ':', head.length) : NULL;
    struct buffer plain = {0};
    unescape_percent(&plain, id);
    char *name = name_of(colon ? span_from(head, (size_t)(colon + 1 - head.data)) : head,
                         buffer_span(&plain), arena);
    buffer_free(&plain);
    return name;
}

char *reference_to(const struct version *target, const char *source, struct arena *arena)
{
    bool is_bare = text_equal(target->source, source) && version_is(target, VERSION_CURATED);
    return is_bare ? arena_strdup(arena, target->original_id) : local_name(target, arena);
}

bool version_named(struct view *view, const char *name, struct version *version)
{
    struct span rest = span_of(name);
    struct span source = rest;
    struct buffer id = {0};
    span_split(&rest, '/', &source);
    unescape_percent(&id, rest);
    bool is_found = source.length && log_newest(view->txn, arena_text(&view->arena, source),
                                                buffer_span(&id), version);
    buffer_free(&id);
    if (is_found)
        version_keep(version, &view->arena);
    return is_found;
}

const struct link_type *link_at(const struct format *format, const struct xml_fragment *fragment,
                                uint32_t node, struct span *reference)
{
    const struct link_type *type = format_link(format, fragment->nodes[node].name);
    *reference =
        span_trim(span_of(type ? xml_attribute_value(fragment, node, type->attribute) : NULL));
    return type;
}

void links_add_tuples(const struct format *format, const struct xml_fragment *fragment,
                      const char *source, struct tuples *tuples)
{
    for (uint32_t node = 0; format->link_count && (node = xml_child(fragment, 0, node, NULL));) {
        struct span reference;
        const struct link_type *type = link_at(format, fragment, node, &reference);
        if (!type || !reference.length)
            continue;
        const char *value = arena_printf(&tuples->arena, "%s %s", type->name,
                                         reference_target(source, reference, &tuples->arena));
        tuples_add(tuples, &(struct tuple){.field = {.name = FIELD_LINK, .type = FIELD_KEYWORD},
                                           .value = span_of(value),
                                           .group = span_of("")});
    }
}

static const struct link_type *find_type(const struct metamodel *metamodel, const char *name,
                                         const struct link_type *after)
{
    const struct format *format;
    for (size_t i = 0; (format = metamodel_format_at(metamodel, i)); i++) {
        for (size_t k = 0; k < format->link_count; k++) {
            const struct link_type *type = &format->links[k];
            if (name ? strcasecmp(type->name, name) == 0
                     : !after && type == link_type_named(metamodel, type->name))
                return type;
            after = type == after ? NULL : after;
        }
    }
    return NULL;
}

const struct link_type *link_type_named(const struct metamodel *metamodel, const char *name)
{
    return find_type(metamodel, name, NULL);
}

const struct link_type *link_type_after(const struct metamodel *metamodel,
                                        const struct link_type *after)
{
    return find_type(metamodel, NULL, after);
}

static void add_link(struct view *view, struct links *links, const struct link_type *type,
                     struct version other)
{
    if (!type || !view_may_read(view, &other))
        return;
    version_keep(&other, &view->arena);
    links->items = arena_extend(&view->arena, links->items, links->count, sizeof *links->items);
    links->items[links->count++] = (struct link){type, other};
}

/* `value` is a relation, a space and a local name. */
static void add_named(struct view *view, struct links *links, const struct format *format,
                      struct span value)
{
    struct span relation = value;
    struct version other;
    span_split(&value, ' ', &relation);
    const char *name = arena_text(&view->arena, relation);
    const struct link_type *type = format_link(format, name);
    if (version_named(view, arena_text(&view->arena, value), &other))
        add_link(view, links, type ? type : link_type_named(view->metamodel, name), other);
}

static void add_indexed(struct view *view, struct links *links, const struct version *version,
                        bool are_attached)
{
    const char *name = local_name(version, &view->arena);
    for (const struct link_type *type = NULL; (type = link_type_after(view->metamodel, type));) {
        if (are_attached && !type->is_annotation)
            continue;
        struct span value = span_of(
            arena_printf(&view->arena, "%s%s %s", are_attached ? ATTACHED : "", type->name, name));
        struct bitset numbers = index_select(view->txn, CURRENT_LIVE, whole_log, FIELD_LINK, value);
        struct version other;
        for (uint32_t number = 0;
             bitset_next(numbers, &number) && version_read(view->txn, number, &other); number++)
            add_link(view, links, type, other);
        bitset_free(&numbers);
    }
}

struct links links_from(struct view *view, const struct version *version)
{
    struct links links = {0};
    struct record record = {0};
    if (!version_is(version, VERSION_CURATED))
        add_indexed(view, &links, version, true);
    else if (record_read(view->txn, version->number, &record))
        record_tuples(view->txn, &record);
    for (size_t i = 0; i < record.tuples.count; i++) {
        if (text_equal(record.tuples.items[i].field.name, FIELD_LINK))
            add_named(view, &links, metamodel_format(view->metamodel, version->prefix),
                      record.tuples.items[i].value);
    }
    record_free(&record);
    return links;
}

struct links links_to(struct view *view, const struct version *version)
{
    struct links links = {0};
    add_indexed(view, &links, version, false);
    for (struct span rest = span_of(version->attachments), line; span_split(&rest, '\n', &line);)
        add_named(view, &links, NULL, span_from(line, strlen(ATTACHED)));
    return links;
}

void links_hide(struct view *view, struct record *record)
{
    const struct version *version = &record->version;
    if (!version_is(version, VERSION_CURATED) ||
        (view->audience.is_staff && !view->audience.sources.count))
        return;
    const struct format *format = metamodel_format(view->metamodel, version->prefix);
    struct splice splice = {0};
    struct error ignored;
    record_tuples(view->txn, record); /* they point into the XML as it is stored */
    if (!format || !tuples_first(&record->tuples, FIELD_LINK).length ||
        xml_parse(record->xml, &record->tuples.arena, &splice.fragment, &ignored) != STATUS_OK)
        return;
    for (uint32_t node = 0; (node = xml_child(splice.fragment, 0, node, NULL));) {
        struct span reference;
        struct version target;
        if (link_at(format, splice.fragment, node, &reference) &&
            !(version_named(view, reference_target(version->source, reference, &view->arena),
                            &target) &&
              view_may_read(view, &target)))
            splice_remove_element(&splice, node);
    }
    record->xml = splice_finish(&splice, &record->tuples.arena);
}

#include "catalog/ids.h"

#include "base/memory.h"
#include "base/text/escape.h"
#include "base/text/names.h"

enum { LONGEST_SPEC = 400, HASH_BYTES_IN_SPEC = 8 };

void served_id_add(struct buffer *out, const struct config *config, const struct version *version)
{
    if (version_is(version, VERSION_ORIGINAL_ID)) {
        buffer_add(out, version->original_id);
        return;
    }
    buffer_add(out, "oai:");
    buffer_add(out, config_identifier(config));
    buffer_add_char(out, ':');
    buffer_add(out, version->source);
    buffer_add_char(out, '/');
    escape_percent(out, span_of(version->original_id), KEPT_IN_IDS);
}

char *served_id(struct view *view, const struct version *version)
{
    struct buffer id = {0};
    served_id_add(&id, view->config, version);
    char *kept = arena_text(&view->arena, buffer_span(&id));
    buffer_free(&id);
    return kept;
}

static bool is_served_as(struct view *view, struct record_key key, struct span id,
                         struct record *record)
{
    uint32_t number = log_newest_number(view->txn, key);
    return number && record_read(view->txn, number, record) &&
           span_is(id, served_id(view, &record->version));
}

bool record_find(struct view *view, struct span id, struct record *record)
{
    const struct store *store = view->home->store;
    struct span start =
        span_of(arena_printf(&view->arena, "oai:%s:", config_identifier(view->config)));
    struct span rest = span_starts_with(id, start) ? span_from(id, start.length) : span_of("");
    struct span source;
    if (span_split(&rest, '/', &source)) {
        struct buffer original = {0};
        unescape_percent(&original, rest);
        struct record_key key =
            record_key_of(store, arena_text(&view->arena, source), buffer_span(&original));
        buffer_free(&original);
        if (is_served_as(view, key, id, record))
            return true;
    }
    return is_served_as(view, record_key_of(store, "", id), id, record);
}

void served_set_add(struct buffer *out, const char *source, struct span spec)
{
    buffer_add(out, source);
    buffer_add_char(out, ':');
    size_t start = out->length;
    size_t at = 0;
    for (; at < spec.length && out->length - start < LONGEST_SPEC; at++) {
        struct span byte = {spec.data + at, 1};
        bool parts_two =
            *byte.data == ':' && at + 1 < spec.length && out->data[out->length - 1] != ':';
        if (parts_two || is_metadata_prefix(byte))
            buffer_add_span(out, byte);
        else
            buffer_printf(out, "~%02X", (unsigned char)*byte.data);
    }
    if (at == spec.length)
        return;
    struct content_hash hash = content_hash_of(spec);
    for (size_t i = 0; i < HASH_BYTES_IN_SPEC; i++)
        buffer_printf(out, "%02x", (unsigned char)hash.bytes[i]);
}

static int compare_spans(const void *a, const void *b)
{
    return span_compare(*(const struct span *)a, *(const struct span *)b);
}

static bool is_tidy(struct span sets)
{
    for (struct span spec, before = span_of(""); span_split(&sets, ' ', &spec); before = spec) {
        if (span_compare(before, spec) >= 0)
            return false;
    }
    return true;
}

void sets_tidy(struct buffer *sets)
{
    if (is_tidy(buffer_span(sets)))
        return;
    struct span *specs = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (struct span rest = buffer_span(sets), spec; span_split(&rest, ' ', &spec);) {
        specs = array_reserve(specs, &capacity, count + 1, sizeof spec);
        specs[count++] = spec;
    }
    if (count)
        qsort(specs, count, sizeof *specs, compare_spans);
    struct buffer tidy = {0};
    for (size_t i = 0; i < count; i++) {
        if (specs[i].length && (!i || !span_equal(specs[i], specs[i - 1])))
            buffer_printf(&tidy, "%s%.*s", tidy.length ? " " : "", SPAN_ARGS(specs[i]));
    }
    free(specs);
    buffer_free(sets);
    *sets = tidy;
}

bool set_is_within(struct span spec, struct span outer)
{
    return span_starts_with(spec, outer) &&
           (spec.length == outer.length || spec.data[outer.length] == ':');
}

bool sets_hold_any_within(struct span sets, struct span outer)
{
    for (struct span spec; span_split(&sets, ' ', &spec);) {
        if (set_is_within(spec, outer))
            return true;
    }
    return false;
}

#include "catalog/source_list.h"

#include "base/encoding.h"
#include "base/names.h"
#include "net/url.h"

enum { LONGEST_STEM = LONGEST_NAME - 8 };

void source_list_append(struct source_list *list, const char *name, const char *url)
{
    list->items = arena_extend(list->arena, list->items, list->count, sizeof *list->items);
    list->items[list->count++] =
        (struct listed_source){.name = name, .url = url ? url_base(url, list->arena) : NULL};
}

static enum status parse_line(struct source_list *list, char *line, bool may_be_titles,
                              struct error *err)
{
    char *name = NULL;
    char *url = NULL;
    size_t count = 0;
    for (char *rest, *word = strtok_r(line, " \t,;\"", &rest); word && *word != '#';
         word = strtok_r(NULL, " \t,;\"", &rest), count++)
        *(is_web_url(span_of(word)) ? &url : &name) = word;
    if (!count || (may_be_titles && !url && !strpbrk(name, "./")))
        return STATUS_OK;
    for (char *c = name; c && *c; c++)
        *c = to_lower(*c);
    if (!url || count > (name ? 2U : 1U))
        return error_set(
            err, STATUS_INVALID,
            "expected a URL that starts with http:// or https://, and at most a name beside it");
    if (name && !is_plain_name(span_of(name)))
        return error_set(err, STATUS_INVALID, "the name '%s' must be " NAME_RULE, name);
    source_list_append(list, name, url);
    return STATUS_OK;
}

enum status source_list_parse(struct source_list *list, struct span bytes, struct error *err)
{
    struct buffer text = {0};
    if (encoding_read_unicode(bytes, &text, err) != STATUS_OK) {
        text.length = 0;
        encoding_convert(bytes, "ISO-8859-1", &text);
    }
    struct span rest = buffer_span(&text);
    char line_end = span_contains(rest, "\n") ? '\n' : '\r';
    enum status status = STATUS_OK;
    size_t number = 0;
    for (struct span line; status == STATUS_OK && span_split(&rest, line_end, &line); number++)
        status = parse_line(list, arena_text(list->arena, span_trim(line)), !list->count, err);
    buffer_free(&text);
    if (status != STATUS_OK)
        return error_set(err, status, "line %zu: %s", number, err->message);
    return list->count ? STATUS_OK : error_set(err, STATUS_INVALID, "there is no URL in it");
}

static const char *name_with_url(const cJSON *sources, const char *url)
{
    struct arena arena = {0};
    const char *wanted = url_public(url, &arena);
    const cJSON *source = sources ? sources->child : NULL;
    while (source && !(json_text(source, "url") &&
                       text_equal(url_public(json_text(source, "url"), &arena), wanted)))
        source = source->next;
    arena_free(&arena);
    return source ? source->string : NULL;
}

const char *source_name_for(const cJSON *json, const char *url, struct arena *arena)
{
    const cJSON *sources = json_member(json, "sources");
    if (name_with_url(sources, url))
        return arena_strdup(arena, name_with_url(sources, url));
    char *stem = url_host(url, arena);
    stem += strncmp(stem, "www.", 4) == 0 ? 4 : 0;
    stem += strcspn(stem, "abcdefghijklmnopqrstuvwxyz0123456789");
    stem[strnlen(stem, LONGEST_STEM)] = '\0';
    for (char *c = stem; *c; c++)
        *c = (char)(is_letter(*c) || is_digit(*c) ? *c : '-');
    const char *name = *stem ? stem : "source";
    for (unsigned n = 2; json_member(sources, name); n++)
        name = arena_printf(arena, "%s-%u", *stem ? stem : "source", n);
    return name;
}

enum status source_list_add_to(struct source_list *list, const cJSON *settings, cJSON *json,
                               struct error *err)
{
    cJSON *sources = json_object_at(json, "sources");
    for (struct listed_source *source = list->items; source < list->items + list->count; source++) {
        if (!source->name)
            source->name = source_name_for(json, source->url, list->arena);
        const cJSON *known = json_member(sources, source->name);
        source->was_known = known && source->url && json_text(known, "url") &&
                            text_equal(url_public(json_text(known, "url"), list->arena),
                                       url_public(source->url, list->arena));
        if (source->was_known && list->skips_known)
            continue;
        if (known)
            return error_set(err, STATUS_USAGE,
                             "there is already a source '%s'; change it with `garner source set`, "
                             "or choose another name",
                             source->name);
        config_change_source(json, source->name, settings);
        if (source->url)
            json_set_text(json_member(sources, source->name), "url", source->url);
    }
    return STATUS_OK;
}

#include "catalog/sources/source_list.h"

#include "base/text/encoding.h"
#include "base/text/names.h"
#include "metamodel/text/fold.h"
#include "net/url.h"

enum { LONGEST_STEM = LONGEST_NAME - 8 };

void source_list_append(struct source_list *list, const char *name, const char *url)
{
    list->items = arena_extend(list->arena, list->items, list->count, sizeof *list->items);
    list->items[list->count++] =
        (struct listed_source){.name = name, .url = url ? url_base(url, list->arena) : NULL};
}

/* Takes the next cell off a line. Quotes keep separators in it; a space parts only a URL from its
 * neighbour, so that a title stays whole. */
static struct span next_cell(const char **line)
{
    const char *start = *line + strspn(*line, " \t,;");
    if (*start == '"') {
        struct span cell = {start + 1, strcspn(start + 1, "\"")};
        *line = cell.data + cell.length + (cell.data[cell.length] != '\0');
        return span_trim(cell);
    }
    const char *end = start + (*start == '#' ? strlen(start) : strcspn(start, " \t,;"));
    while (*end == ' ' && !is_web_url((struct span){start, (size_t)(end - start)}) &&
           end[1] != '#') {
        struct span word = {end + 1, strcspn(end + 1, " \t,;")};
        if (is_web_url(word))
            break;
        end = word.data + word.length;
    }
    *line = end;
    return span_trim((struct span){start, *start == '#' ? 0 : (size_t)(end - start)});
}

/* NULL if the title has no Latin letter or digit. */
static const char *name_from_title(struct span title, struct arena *arena)
{
    struct buffer folded = {0};
    fold_text(&folded, title);
    char *name = arena_text(arena, buffer_span(&folded));
    buffer_free(&folded);
    if (is_plain_name(span_of(name)))
        return name;
    size_t length = 0;
    for (const char *c = name; *c && length < LONGEST_NAME; c++) {
        if (is_letter(*c) || is_digit(*c))
            name[length++] = *c;
        else if (length && name[length - 1] != '-')
            name[length++] = '-';
    }
    name[length - (length && name[length - 1] == '-')] = '\0';
    return length ? name : NULL;
}

static enum status parse_line(struct source_list *list, const char *line, bool may_be_titles,
                              struct error *err)
{
    struct span title = span_of("");
    struct span url = span_of("");
    size_t count = 0;
    while (*line) {
        struct span cell = next_cell(&line);
        if (cell.length)
            *(is_web_url(cell) ? &url : &title) = cell;
        count += cell.length > 0;
    }
    bool may_be_address = span_contains(title, ".") || span_contains(title, "/");
    if (!count || (may_be_titles && !url.length && !may_be_address))
        return STATUS_OK;
    if (!url.length || count > (title.length ? 2U : 1U))
        return error_set(
            err, STATUS_INVALID,
            "expected a URL that starts with http:// or https://, and at most a name beside it");
    source_list_append(list, name_from_title(title, list->arena), arena_text(list->arena, url));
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
        status =
            memchr(line.data, '\0', line.length)
                ? error_set(err, STATUS_INVALID, "it has a NUL byte; save the list as plain text")
                : parse_line(list, arena_text(list->arena, span_trim(line)), !list->count, err);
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

#include "catalog/read/search.h"

#include "base/text/utf8.h"
#include "cli/commands.h"

enum { LONGEST_SHOWN = 200, CREATORS_SHOWN = 3 };

static void add_values(struct buffer *line, const cJSON *fields, const char *name, int most)
{
    const cJSON *values = json_member(fields, name);
    for (const cJSON *value = values ? values->child : NULL; value && most--; value = value->next)
        buffer_printf(line, "%s%.*s",
                      !line->length            ? ""
                      : value == values->child ? " | "
                                               : "; ",
                      SPAN_ARGS(utf8_cut(span_of(value->valuestring), LONGEST_SHOWN)));
}

static void print_hit(const cJSON *record, size_t place, struct texts chosen)
{
    const cJSON *fields = json_member(record, "fields");
    struct buffer line = {0};
    for (size_t i = 0; i < chosen.count; i++)
        add_values(&line, fields, chosen.items[i], -1);
    if (!chosen.count)
        add_values(&line, fields, "title", 1);
    print_line("%3zu. %s", place, line.length ? buffer_text(&line) : "(no title)");
    line.length = 0;
    if (!chosen.count) {
        add_values(&line, fields, "creator", CREATORS_SHOWN);
        add_values(&line, fields, "date", 1);
    }
    if (line.length)
        print_line("     %s", buffer_text(&line));
    print_line("     %s%s%s", shown(record, "id"), json_text(record, "host") ? " at " : "",
               json_text(record, "host") ? json_text(record, "host") : "");
    buffer_free(&line);
}

static void print_result(const cJSON *json, size_t offset, struct texts chosen)
{
    long long total = (long long)json_integer(json, "total");
    size_t place = offset;
    print_line("%lld %s", total, total == 1 ? "record" : "records");
    for (const cJSON *record = json_member(json, "records")->child; record; record = record->next)
        print_hit(record, ++place, chosen);
    if (place > offset && (long long)place < total)
        print_line("More with --offset %zu", place);
    for (const cJSON *facet = json_member(json, "facets")->child; facet; facet = facet->next) {
        print_line("%s:", facet->string);
        for (const cJSON *value = facet->child; value; value = value->next)
            print_line("  %8lld  %s  %s", (long long)json_integer(value, "count"),
                       shown(value, "value"),
                       json_text(value, "label") ? json_text(value, "label") : "");
    }
    const cJSON *remotes = json_member(json, "remotes");
    for (const cJSON *host = remotes ? remotes->child : NULL; host; host = host->next) {
        if (json_text(host, "error"))
            print_notice("the host '%s' failed, so hits may be missing: %s", host->string,
                         json_text(host, "error"));
        if (json_text(host, "warning"))
            print_notice("hits from the host '%s' may be missing: %s", host->string,
                         json_text(host, "warning"));
    }
}

static enum status show(struct invocation *call, struct view *view, struct error *err)
{
    int64_t limit = USUAL_LIMIT;
    int64_t offset = 0;
    int64_t facet_limit = call->wants_json ? USUAL_FACET_LIMIT : USUAL_LIMIT;
    if (option_number(call, "limit", 0, &limit, err) != STATUS_OK ||
        option_number(call, "offset", 0, &offset, err) != STATUS_OK ||
        option_number(call, "facet-limit", 1, &facet_limit, err) != STATUS_OK)
        return STATUS_USAGE;
    const char *query = call->words.items[0];
    for (size_t i = 1; i < call->words.count; i++)
        query = arena_printf(&call->arena, "%s %s", query, call->words.items[i]);
    struct search_request request = {
        .query = span_of(query),
        .sort = option_texts(call, "sort"),
        .facets = option_texts(call, "facet"),
        .fields = option_texts(call, "fields"),
        .remotes = option_texts(call, "remote"),
        .offset = (size_t)offset,
        .limit = (size_t)limit,
        .facet_limit = (size_t)facet_limit,
        .stop = call->stop,
    };
    struct search_result result;
    enum status status = search(view, &request, &result, err);
    if (status != STATUS_OK)
        return stop_requested(call->stop) ? STATUS_INTERRUPTED : status;
    cJSON *json = json_keep(search_to_json(view, &result, SIZE_MAX), &call->arena);
    if (call->wants_json)
        print_json(json);
    else
        print_result(json, request.offset, result.fields);
    return STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    return invocation_read(call, show, err);
}

const struct command search_command = {
    .name = "search",
    .usage = "CQL [OPTIONS]",
    .summary = "find records",
    .example =
        "search 'title all \"north sea\" and date >= 2019' --sort date:desc --facet language",
    .fewest_words = 1,
    .most_words = SIZE_MAX,
    .options =
        (const struct option_row[]){
            {"limit", "N", "how many records to show (default 10)"},
            {"offset", "N", "how many to pass over"},
            {"sort", "FIELD[:desc]", "sort by a field instead of relevance; repeatable"},
            {"facet", "FIELD", "count the hits for each value; repeatable"},
            {"facet-limit", "N", "how many values of a facet to show"},
            {"fields", "FIELD,FIELD", "show these fields alone"},
            {"remote", "NAME,NAME", "ask these configured SRU hosts as well"},
            {0}},
    .run = run,
};

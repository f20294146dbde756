#include "search/remote.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/escape.h"
#include "metamodel/shred.h"
#include "net/http.h"

#include <math.h>

enum { LARGEST_ANSWERS = 32 * 1024 * 1024, HTTP_OK = 200 };

/* One host's requests. They share one deadline and one allowance of bytes. */
struct visit {
    struct remote *remote;
    struct http_client *client;
    struct http_reply reply;
    size_t position, bytes;
    double deadline;
    bool is_over;
};

static bool is_by_relevance(const struct query *query)
{
    return !query->sort_key_count || query->sort_keys[0].index.kind == INDEX_ALL_TEXT;
}

/* No host knows garner's key for relevance, so the keys end there. */
static size_t shared_key_count(const struct query *query)
{
    size_t count = 0;
    while (count < query->sort_key_count && query->sort_keys[count].index.kind != INDEX_ALL_TEXT)
        count++;
    return count;
}

/* Unless told, a host takes a missing value as the highest. */
static void add_sort_keys(struct buffer *out, const struct query *query)
{
    for (size_t i = 0; i < shared_key_count(query); i++) {
        const struct sort_key *key = &query->sort_keys[i];
        bool is_low =
            key->missing == MISSING_LAST ? key->is_descending : key->missing == MISSING_LOW;
        buffer_add(out, i ? "%20" : "&sortKeys=");
        escape_url(out, span_of(key->spelling));
        buffer_printf(out, ",,%d%s", !key->is_descending, is_low ? ",,lowValue" : "");
    }
}

static void add_sort_by(struct buffer *out, const struct query *query)
{
    for (size_t i = 0; i < shared_key_count(query); i++) {
        const struct sort_key *key = &query->sort_keys[i];
        buffer_add(out, i ? "%20" : "%20sortBy%20");
        escape_url(out, span_of(key->spelling));
        if (key->is_descending)
            escape_url(out, span_of("/sort.descending"));
        if (key->missing != MISSING_LAST)
            escape_url(out, span_of(key->missing == MISSING_LOW ? "/sort.missingLow"
                                                                : "/sort.missingHigh"));
    }
}

/* SRU 1.1 sorts by sortKeys alone, 1.2 by sortBy alone, and 2.0 may refuse both at once. */
static void add_query(struct buffer *out, const struct remotes *all, const char *version)
{
    const struct query *query = all->query;
    bool takes_sort_by = !text_equal(version, "1.1");
    bool is_kept =
        takes_sort_by && !all->has_other_keys && shared_key_count(query) == query->sort_key_count;
    buffer_add(out, "&query=");
    escape_url(out, is_kept ? all->text
                            : span_trim((struct span){all->text.data, query->unsorted_length}));
    if (!takes_sort_by)
        add_sort_keys(out, query);
    else if (!is_kept)
        add_sort_by(out, query);
}

static enum status fetch(struct visit *visit, struct sru_response *page, struct error *err)
{
    struct remote *remote = visit->remote;
    const struct remote_config *config = remote->config;
    struct buffer query = {0};
    struct faults faults = {0};
    buffer_printf(&query, "version=%s%s", config->version,
                  text_equal(config->version, "2.0") ? "" : "&operation=searchRetrieve");
    add_query(&query, remote->all, config->version);
    buffer_printf(&query, "&startRecord=%zu&maximumRecords=%zu", visit->position,
                  remote->all->wanted - remote->count);
    if (config->schema) {
        buffer_add(&query, "&recordSchema=");
        escape_url(&query, span_of(config->schema));
    }
    http_client_limit_time(visit->client, visit->deadline - clock_seconds());
    enum status status = http_get(visit->client, buffer_text(&query), &visit->reply, &faults, err);
    buffer_free(&query);
    if (status != STATUS_OK && clock_seconds() >= visit->deadline)
        return error_set(err, status, "timeout: it had not answered after %.3g seconds",
                         visit->deadline - remote->all->began);
    if (status != STATUS_OK)
        return status;
    visit->bytes += visit->reply.body.length;
    status = sru_read(buffer_span(&visit->reply.body), remote->all->scope->metamodel,
                      &remote->arena, page, err);
    if (visit->reply.status != HTTP_OK)
        return error_set(err, STATUS_FAILED, "it answered with HTTP status %ld%s%s",
                         visit->reply.status, status == STATUS_OK ? "" : ": ",
                         status == STATUS_OK ? "" : err->message);
    return status;
}

static void take_page(struct visit *visit, const struct sru_response *page)
{
    struct remote *remote = visit->remote;
    if (visit->position == 1) {
        remote->total = page->total;
    } else if (page->first_position && page->first_position != visit->position) {
        visit->is_over = true; /* it ignores startRecord, and would repeat itself */
        return;
    }
    for (size_t i = 0; i < page->count && remote->count < remote->all->wanted; i++) {
        struct remote_hit *hit = &remote->hits[remote->count++];
        *hit = (struct remote_hit){.host = remote->config->name, .record = page->records[i]};
        shred(hit->record.format, hit->record.fragment, &hit->tuples);
    }
    if (page->warning)
        remote->warning = page->warning;
    visit->position += page->position_count;
    visit->is_over = !page->position_count || visit->bytes >= LARGEST_ANSWERS;
}

static enum status take_pages(struct visit *visit, struct error *err)
{
    struct remote *remote = visit->remote;
    for (size_t pages = 0; pages < MOST_REMOTE_PAGES && !visit->is_over; pages++) {
        struct sru_response page = {0};
        enum status status = fetch(visit, &page, err);
        if (status != STATUS_OK)
            return status;
        take_page(visit, &page);
        if (remote->count == remote->all->wanted || visit->position > remote->total)
            return STATUS_OK;
    }
    if (!remote->warning)
        remote->warning =
            arena_printf(&remote->arena, "it gave only %zu of the %zu records that were needed",
                         remote->count, size_min(remote->total, remote->all->wanted));
    return STATUS_OK;
}

/* A host's words may echo a secret, and go to whoever searches. */
static const char *fit_to_show(struct visit *visit, const char *text)
{
    struct error line;
    error_set(&line, STATUS_FAILED, "%s", text);
    if (visit->client)
        http_mask_secrets(visit->client, line.message, strlen(line.message));
    return arena_strdup(&visit->remote->arena, line.message);
}

static void *visit_host(void *context)
{
    struct remote *remote = context;
    const struct remotes *all = remote->all;
    struct visit visit = {.remote = remote,
                          .position = 1,
                          .deadline = fmin(all->began + remote->config->timeout,
                                           all->scope->deadline ? all->scope->deadline : INFINITY)};
    struct http_options options = {
        .url = remote->config->url,
        .headers = remote->config->headers,
        .user_agent = http_user_agent(all->scope->config, &remote->arena),
        .ca_file = remote->config->ca_file,
        .idle_seconds = remote->config->timeout,
        .most_bytes = LARGEST_ANSWERS,
        .stays_on_host = true,
        .stop = &all->stop,
    };
    struct error err;
    remote->hits = arena_zeroed(&remote->arena, all->wanted, sizeof *remote->hits);
    if (http_client_new(&options, &visit.client, &err) != STATUS_OK ||
        take_pages(&visit, &err) != STATUS_OK) {
        remote->error = fit_to_show(&visit, err.message);
        remote->warning = NULL;
        for (remote->total = 0; remote->count; remote->count--)
            tuples_free(&remote->hits[remote->count - 1].tuples);
    } else if (remote->warning) {
        remote->warning = fit_to_show(&visit, remote->warning);
    }
    http_client_free(visit.client);
    buffer_free(&visit.reply.body);
    return NULL;
}

static void release(void *context)
{
    struct remote *remote = context;
    for (size_t i = 0; i < remote->count; i++)
        tuples_free(&remote->hits[i].tuples);
    arena_free(&remote->arena);
}

static void choose(struct scope *scope, struct remotes *remotes, const char *name)
{
    const struct remote_config *config = config_remote(scope->config, name);
    if (!config) {
        diagnose(&scope->diagnostic, DIAGNOSTIC_PARAMETER_VALUE, 0, span_of("remote"),
                 "there is no remote host '%.64s'; name one from \"remotes\" in " CONFIG_FILE,
                 name);
        return;
    }
    for (size_t i = 0; i < remotes->count; i++) {
        if (remotes->items[i].config == config)
            return;
    }
    remotes->items[remotes->count++] = (struct remote){.config = config, .all = remotes};
}

struct remotes *remotes_ask(struct scope *scope, struct texts names, struct span text,
                            const struct query *query, bool has_other_keys, size_t wanted)
{
    struct remotes *remotes = arena_zeroed(scope->arena, 1, sizeof *remotes);
    remotes->items = arena_zeroed(scope->arena, size_min(names.count, scope->config->remotes.count),
                                  sizeof *remotes->items);
    remotes->scope = scope;
    remotes->text = text;
    remotes->query = query;
    remotes->has_other_keys = has_other_keys;
    remotes->wanted = wanted;
    remotes->began = clock_seconds();
    remotes->stop.parent = scope->stop;
    for (size_t i = 0; i < names.count; i++)
        choose(scope, remotes, names.items[i]);
    if (wanted > MOST_REMOTE_HITS)
        diagnose(&scope->diagnostic, DIAGNOSTIC_PARAMETER_VALUE, 0, span_of("offset"),
                 "with remote hosts, offset and limit add up to at most %d; narrow the query",
                 MOST_REMOTE_HITS);
    for (size_t i = 0; i < remotes->count && !scope->diagnostic.code; i++) {
        struct remote *remote = &remotes->items[i];
        arena_adopt(scope->arena, remote, release);
        remote->is_running = pthread_create(&remote->thread, NULL, visit_host, remote) == 0;
        if (!remote->is_running)
            remote->error = "no thread could be started for it; try again";
    }
    return remotes;
}

void remotes_await(struct remotes *remotes)
{
    if (remotes->scope->diagnostic.code)
        atomic_store(&remotes->stop.is_requested, true);
    for (size_t i = 0; i < remotes->count; i++) {
        if (remotes->items[i].is_running)
            pthread_join(remotes->items[i].thread, NULL);
    }
}

struct candidate {
    struct hit hit;
    const struct remote_hit *origin;
    size_t rank, list;
};

/* Scores from different hosts cannot be compared, so under relevance the lists take turns. */
static int compare_candidates(const void *left, const void *right, void *query)
{
    const struct candidate *a = left;
    const struct candidate *b = right;
    if (!is_by_relevance(query))
        return hit_compare(query, &a->hit, &b->hit);
    return a->rank != b->rank ? (a->rank > b->rank) - (a->rank < b->rank)
                              : (a->list > b->list) - (a->list < b->list);
}

size_t remotes_merge(struct scope *scope, const struct remotes *remotes, const struct query *query,
                     struct hit **hits, size_t count, const struct remote_hit ***origins)
{
    size_t most = count + remotes->count * remotes->wanted;
    struct candidate *all = arena_alloc(scope->arena, most * sizeof *all);
    for (size_t i = 0; i < count; i++)
        all[i] = (struct candidate){.hit = (*hits)[i], .rank = i};
    for (size_t host = 0; host < remotes->count; host++) {
        for (size_t i = 0; i < remotes->items[host].count; i++, count++) {
            const struct remote_hit *origin = &remotes->items[host].hits[i];
            /* Numbers past the store's put ties after local hits, in the order of the hosts. */
            struct hit hit = {.number = (uint32_t)(UINT32_MAX - most + count),
                              .keys = sort_keys_of(scope, query, &origin->tuples)};
            all[count] = (struct candidate){hit, origin, i, host + 1};
        }
    }
    if (count)
        qsort_r(all, count, sizeof *all, compare_candidates, (void *)query);
    count = size_min(count, remotes->wanted);
    *hits = arena_alloc(scope->arena, count * sizeof **hits);
    *origins = arena_alloc(scope->arena, count * sizeof(void *));
    for (size_t i = 0; i < count; i++) {
        (*hits)[i] = all[i].hit;
        (*origins)[i] = all[i].origin;
    }
    return count;
}

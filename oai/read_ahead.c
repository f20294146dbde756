#include "oai/read_ahead.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/view.h"

/* Several pages in a row keep their thread on its own core, away from the sending. */
enum { MOST_PAGES = 32, PAGES_IN_A_ROW = 4, LARGEST_KEPT = 1024 * 1024 };

#define LIST_VERB "ListRecords"

struct promised_page {
    struct read_ahead *ahead;
    enum { PAGE_FREE, PAGE_PROMISED, PAGE_READY } stage;
    uint64_t order;
    struct buffer token, base_url, body;
    size_t expected_size;
    unsigned still_to_follow;
    struct view basis; /* without a transaction: only what the page was made from */
    uint64_t snapshot;
};

struct read_ahead {
    struct home *home;
    pthread_mutex_t lock; /* guards each page's stage, and all of a page that is not promised */
    pthread_cond_t page_is_ready;
    uint64_t promises;
    struct promised_page pages[MOST_PAGES];
};

struct read_ahead *read_ahead_new(struct home *home)
{
    struct read_ahead *ahead = must_calloc(1, sizeof *ahead);
    ahead->home = home;
    pthread_mutex_init(&ahead->lock, NULL);
    pthread_cond_init(&ahead->page_is_ready, NULL);
    return ahead;
}

static void release(struct promised_page *page)
{
    buffer_free(&page->token);
    buffer_free(&page->base_url);
    buffer_free(&page->body);
    view_close(&page->basis, NULL);
    *page = (struct promised_page){0};
}

void read_ahead_free(struct read_ahead *ahead)
{
    for (size_t i = 0; i < MOST_PAGES; i++)
        release(&ahead->pages[i]);
    pthread_cond_destroy(&ahead->page_is_ready);
    pthread_mutex_destroy(&ahead->lock);
    free(ahead);
}

static struct promised_page *find(struct read_ahead *ahead, struct span token)
{
    for (struct promised_page *page = ahead->pages; page < ahead->pages + MOST_PAGES; page++) {
        if (page->stage != PAGE_FREE && span_equal(buffer_span(&page->token), token))
            return page;
    }
    return NULL;
}

static bool take(struct read_ahead *ahead, const char *base_url, struct span token,
                 struct buffer *out)
{
    struct promised_page taken = {0};
    struct promised_page *page;
    pthread_mutex_lock(&ahead->lock);
    while ((page = find(ahead, token)) && page->stage == PAGE_PROMISED)
        pthread_cond_wait(&ahead->page_is_ready, &ahead->lock);
    if (page) {
        taken = *page;
        *page = (struct promised_page){0};
    }
    pthread_mutex_unlock(&ahead->lock);
    int64_t response_date = store_settled_time(ahead->home->store);
    struct view now = view_open(ahead->home);
    bool is_fresh = taken.body.length && txn_id(now.txn) == taken.snapshot &&
                    now.config == taken.basis.config && now.metamodel == taken.basis.metamodel &&
                    span_is(buffer_span(&taken.base_url), base_url);
    view_close(&now, NULL);
    if (is_fresh) {
        char *date = strstr(buffer_text(&taken.body), "<responseDate>") + strlen("<responseDate>");
        memcpy(date, date_format(response_date).text, DATE_LENGTH);
        buffer_free(out);
        *out = taken.body;
        taken.body = (struct buffer){0};
    }
    release(&taken);
    return is_fresh;
}

static struct span next_token(struct span response)
{
    struct span ending = span_of("</resumptionToken>\n</" LIST_VERB ">\n</OAI-PMH>\n");
    if (response.length <= ending.length ||
        !span_equal(span_from(response, response.length - ending.length), ending))
        return span_of("");
    response.length -= ending.length;
    return span_from(response, (size_t)((const char *)memrchr(response.data, '>', response.length) +
                                        1 - response.data));
}

/* Needs the lock. NULL if the page is not needed, or there is no room. */
static struct promised_page *promise_next(struct read_ahead *ahead, const char *base_url,
                                          struct span response, unsigned still_to_follow)
{
    struct span token = next_token(response);
    if (!token.length || response.length > LARGEST_KEPT || find(ahead, token))
        return NULL;
    struct promised_page *oldest = NULL;
    for (struct promised_page *page = ahead->pages; page < ahead->pages + MOST_PAGES; page++) {
        if (page->stage != PAGE_PROMISED && (!oldest || page->order < oldest->order))
            oldest = page;
    }
    if (!oldest)
        return NULL;
    struct buffer kept_token = {0}; /* the response may be the oldest page's own */
    buffer_add_span(&kept_token, token);
    release(oldest);
    *oldest = (struct promised_page){ahead,
                                     PAGE_PROMISED,
                                     ++ahead->promises,
                                     .token = kept_token,
                                     .expected_size = response.length,
                                     .still_to_follow = still_to_follow};

    buffer_add(&oldest->base_url, base_url);
    return oldest;
}

/* Needs the lock. Keeps a row of pages ahead of the response: lengthens the one that is being
 * made, or promises a new one. */
static struct promised_page *keep_ahead(struct read_ahead *ahead, const char *base_url,
                                        struct span response, unsigned wanted)
{
    for (struct promised_page *page; wanted > 1 && (page = find(ahead, next_token(response)));
         wanted--) {
        if (page->stage == PAGE_PROMISED) {
            page->still_to_follow = wanted - 1;
            return NULL;
        }
        response = buffer_span(&page->body);
    }
    return promise_next(ahead, base_url, response, wanted - 1);
}

enum status read_ahead_respond(struct read_ahead *ahead, const char *base_url,
                               const struct arguments *arguments, struct buffer *out,
                               struct promised_page **promise, struct error *err)
{
    const struct argument *verb = arguments_find(arguments, "verb");
    const struct argument *token = arguments_find(arguments, "resumptionToken");
    bool goes_on = arguments->count == 2 && verb && span_is(verb->value, LIST_VERB) && token;
    enum status status = STATUS_OK;
    bool was_ready = goes_on && take(ahead, base_url, token->value, out);
    if (!was_ready)
        status = oai_respond(ahead->home, base_url, arguments, out, err);
    pthread_mutex_lock(&ahead->lock);
    *promise = status == STATUS_OK
                   ? keep_ahead(ahead, base_url, buffer_span(out), was_ready ? PAGES_IN_A_ROW : 1)
                   : NULL;
    pthread_mutex_unlock(&ahead->lock);
    return status;
}

static void make_page(struct promised_page *page)
{
    struct read_ahead *ahead = page->ahead;
    struct arena arena = {0};
    struct arguments arguments = {0};
    struct error err;
    arguments_add(&arguments, span_of("verb"), span_of(LIST_VERB), &arena);
    arguments_add(&arguments, span_of("resumptionToken"), buffer_span(&page->token), &arena);
    /* Noted first: if anything changes while the page is made, it will count as stale. */
    page->basis = view_open(ahead->home);
    page->snapshot = txn_id(page->basis.txn);
    txn_end(page->basis.txn, NULL);
    page->basis.txn = NULL;
    buffer_reserve(&page->body, page->expected_size + page->expected_size / 4);
    if (oai_respond(ahead->home, buffer_text(&page->base_url), &arguments, &page->body, &err) !=
            STATUS_OK ||
        page->body.length > LARGEST_KEPT)
        buffer_free(&page->body);
    arena_free(&arena);
}

void read_ahead_fulfil(struct promised_page *page)
{
    struct read_ahead *ahead = page->ahead;
    while (page) {
        make_page(page);
        pthread_mutex_lock(&ahead->lock);
        struct promised_page *next =
            page->still_to_follow
                ? promise_next(ahead, buffer_text(&page->base_url), buffer_span(&page->body),
                               page->still_to_follow - 1)
                : NULL;
        page->stage = PAGE_READY;
        pthread_mutex_unlock(&ahead->lock);
        pthread_cond_broadcast(&ahead->page_is_ready);
        page = next;
    }
}

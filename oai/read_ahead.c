#include "oai/read_ahead.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "oai/verb.h"

/* Several pages in a row keep their thread on its own core, away from the sending. A second
 * thread joins in when the client is quicker than the first. */
enum { MOST_PAGES = 64, PAGES_IN_A_ROW = 16, MOST_MAKERS = 2, LARGEST_KEPT = 1024 * 1024 };

/* A page that has lain ready for longer has a slow client or none. Only such a page gives way to
 * another, or many clients would undo each other's pages. */
static const double quick_seconds = 0.1;

#define LIST_VERB "ListRecords"

struct promised_page {
    struct read_ahead *ahead;
    enum { PAGE_FREE, PAGE_PROMISED, PAGE_READY } stage;
    double ready_at; /* by clock_seconds() */
    struct buffer token, base_url, body;
    struct buffer following; /* the token that it will end with, once that is known */
    size_t expected_size;
    unsigned still_to_follow;
    struct view basis; /* without a transaction: only what the page was made from */
    uint64_t snapshot;
};

struct read_ahead {
    struct home *home;
    pthread_mutex_t lock; /* guards each page's stage, and all of a page that is not promised */
    pthread_cond_t page_is_ready;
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
    buffer_free(&page->following);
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

static bool has_lain(const struct promised_page *page)
{
    return clock_seconds() - page->ready_at > quick_seconds;
}

struct pace {
    bool is_quick, had_to_wait;
};

static bool take(struct read_ahead *ahead, const char *base_url, struct span token,
                 struct buffer *out, struct pace *pace)
{
    struct promised_page taken = {0};
    struct promised_page *page;
    pthread_mutex_lock(&ahead->lock);
    while ((page = find(ahead, token)) && page->stage == PAGE_PROMISED) {
        pace->had_to_wait = true;
        pthread_cond_wait(&ahead->page_is_ready, &ahead->lock);
    }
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
        pace->is_quick = !has_lain(&taken);
    }
    release(&taken);
    return is_fresh;
}

/* Empty unless the XML has a token just before this ending. */
static struct span token_before(struct span xml, const char *ending)
{
    if (xml.length <= strlen(ending) ||
        !span_is(span_from(xml, xml.length - strlen(ending)), ending))
        return span_of("");
    xml.length -= strlen(ending);
    return span_from(xml,
                     (size_t)((const char *)memrchr(xml.data, '>', xml.length) + 1 - xml.data));
}

/* The pages that should be made after the one in a client's hands. */
struct row_of_pages {
    struct span token; /* of the first */
    unsigned length;
    unsigned most_makers;
    const char *base_url;
    size_t expected_size;
};

/* Needs the lock. NULL if there is no room. */
static struct promised_page *promise_first(struct read_ahead *ahead, struct row_of_pages row)
{
    struct promised_page *oldest = NULL;
    for (struct promised_page *page = ahead->pages; page < ahead->pages + MOST_PAGES; page++) {
        if (page->stage != PAGE_PROMISED && (!oldest || page->ready_at < oldest->ready_at))
            oldest = page;
    }
    if (!oldest || (oldest->stage == PAGE_READY && !has_lain(oldest)))
        return NULL;
    struct promised_page promised = {ahead, PAGE_PROMISED, .expected_size = row.expected_size,
                                     .still_to_follow = row.length - 1};
    buffer_add_span(&promised.token, row.token); /* first, as it may be the oldest page's own */
    buffer_add(&promised.base_url, row.base_url);
    release(oldest);
    *oldest = promised;
    return oldest;
}

/* Needs the lock. Tells the row's pages how long it is, and promises the first that is missing,
 * unless enough threads are at work on it. */
static struct promised_page *keep_ahead(struct read_ahead *ahead, struct row_of_pages row)
{
    unsigned makers = 0;
    for (struct promised_page *page; row.length && (page = find(ahead, row.token));) {
        makers += page->stage == PAGE_PROMISED;
        page->still_to_follow = --row.length;
        row.token = buffer_span(&page->following);
    }
    return row.length && row.token.length && makers < row.most_makers ? promise_first(ahead, row)
                                                                      : NULL;
}

enum status read_ahead_respond(struct read_ahead *ahead, const char *base_url,
                               const struct arguments *arguments, struct buffer *out,
                               struct promised_page **promise, struct error *err)
{
    const struct argument *verb = arguments_find(arguments, "verb");
    const struct argument *token = arguments_find(arguments, "resumptionToken");
    bool goes_on = arguments->count == 2 && verb && span_is(verb->value, LIST_VERB) && token;
    struct pace pace = {0};
    bool was_made = goes_on && take(ahead, base_url, token->value, out, &pace);
    enum status status =
        was_made ? STATUS_OK : oai_respond(ahead->home, base_url, arguments, out, err);
    struct row_of_pages row = {
        token_before(buffer_span(out), "</resumptionToken>\n</" LIST_VERB ">\n</OAI-PMH>\n"),
        pace.is_quick ? PAGES_IN_A_ROW : 1, was_made && pace.had_to_wait ? MOST_MAKERS : 1,
        base_url, out->length};
    pthread_mutex_lock(&ahead->lock);
    *promise = status == STATUS_OK && out->length <= LARGEST_KEPT ? keep_ahead(ahead, row) : NULL;
    pthread_mutex_unlock(&ahead->lock);
    return status;
}

/* Before the page is made, so that another thread can begin the one after it. */
static void foresee_following(struct promised_page *page)
{
    struct buffer element = {0};
    struct oai_request request = {.view = &page->basis,
                                  .verb = LIST_VERB,
                                  .token =
                                      arena_text(&page->basis.arena, buffer_span(&page->token)),
                                  .out = &element};
    oai_list_only_token(&request);
    pthread_mutex_lock(&page->ahead->lock);
    buffer_add_span(&page->following, token_before(buffer_span(&element), "</resumptionToken>\n"));
    pthread_mutex_unlock(&page->ahead->lock);
    buffer_free(&element);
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
    foresee_following(page);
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
        struct promised_page *next = keep_ahead(
            ahead, (struct row_of_pages){buffer_span(&page->following),
                                         page->body.length ? page->still_to_follow : 0, MOST_MAKERS,
                                         buffer_text(&page->base_url), page->expected_size});
        page->stage = PAGE_READY;
        page->ready_at = clock_seconds();
        pthread_mutex_unlock(&ahead->lock);
        pthread_cond_broadcast(&ahead->page_is_ready);
        page = next;
    }
}

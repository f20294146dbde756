/* One OAI-PMH response in memory, known to be whole before any of its records is passed on.
 * A zeroed struct is ready to be read into, again and again. */
#pragma once

#include "reader/envelope.h"

enum { LARGEST_PAGE = 640 * 1024 * 1024 };

struct page {
    struct envelope envelope;
    struct span bytes; /* borrowed */
    bool is_salvaged, is_kept;
    size_t expanded; /* bytes of the records, with their entities and namespaces written out */
    struct incoming *records; /* if it is kept; a large page is read a second time */
    size_t kept_count;
    struct arena arena;
};

/* Mends what it must. STATUS_NOT_FOUND if the bytes are something other than OAI-PMH, and
 * STATUS_INVALID if they are cut short or beyond repair. */
enum status page_read(struct page *page, struct span bytes, struct error *err);
enum status page_each_record(const struct page *page, const struct record_sink *sink,
                             struct error *err);
void page_free(struct page *page);

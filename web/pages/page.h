/* What the web pages share. Every page lies directly below the root and takes its subject as an
 * argument, so all links are relative and work under any path prefix. */
#pragma once

#include "catalog/rights.h"
#include "web/exchange.h"

/* A snapshot as the visitor may see it, and the values for the template. */
struct web_page {
    struct exchange *exchange;
    struct view view;
    cJSON *values;
    const char *template_name; /* NULL to send the reply as it stands */
    struct error err;
};

/* Runs `make`, then fills its template into the layout. A failure becomes a page with `err`. */
void page_answer(struct exchange *exchange, enum status (*make)(struct web_page *page));

/* Around work that writes or waits. What lived in the view is gone; the values stay. */
enum status page_release_snapshot(struct web_page *page);
void page_renew_snapshot(struct web_page *page);

void page_show(struct web_page *page, const char *template_name, const char *title);

/* Answers 303. The target is relative to the root, with its arguments encoded. */
void page_redirect(struct web_page *page, const char *format, ...) PRINTF_LIKE(2, 3);

/* "" if it is missing. */
const char *page_argument(const struct web_page *page, const char *name);

/* Percent-encoded, in the exchange's arena. */
const char *page_encoded(struct web_page *page, const char *text);

/* A page that says one sentence, for errors outside any other. */
void page_say(struct exchange *exchange, unsigned status, const char *text);

/* Sends the visitor to the sign-in page, and from there back here. */
void page_ask_to_sign_in(struct exchange *exchange);

/* Browsers ask for HTML first; harvesters do not, apart from Java's, which also ask for GIF. */
bool exchange_is_from_browser(const struct exchange *exchange);

/* The routes that only hand a request on to a protocol. */

#include "store/log/version.h"
#include "web/pages/pages.h"
#include "web/pages/session.h"
#include "web/routes.h"

#define XML_TYPE "text/xml; charset=utf-8"

void answer_health(struct exchange *exchange)
{
    struct error err;
    struct txn *txn = txn_read(exchange->site->home->store);
    log_end(txn);
    if (txn_end(txn, &err) == STATUS_OK)
        exchange_say(exchange, 200, "ok");
    else
        exchange_break(exchange, &err);
}

void answer_oai(struct exchange *exchange)
{
    struct error err;
    if (text_equal(exchange->method, "GET") && exchange_is_from_browser(exchange)) {
        exchange->is_for_page = true;
        session_recognise(exchange);
        answer_oai_page(exchange);
        return;
    }
    exchange->content_type = XML_TYPE;
    if (read_ahead_respond(exchange->site->read_ahead, exchange_url(exchange, "/oai"),
                           &exchange->arguments, &exchange->reply, &exchange->promise,
                           &err) != STATUS_OK)
        exchange_break(exchange, &err);
}

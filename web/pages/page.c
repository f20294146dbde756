#include "web/pages/page.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/text/escape.h"
#include "base/version.h"
#include "web/pages/session.h"
#include "web/pages/template.h"

#include <microhttpd.h>
#include <stdio.h>

static const char *root_of(struct exchange *exchange)
{
    const char *root = "./";
    for (const char *slash = strchr(exchange->path, '/');
         slash && (slash = strchr(slash + 1, '/')) && strlen(root) < 100;)
        root = arena_printf(&exchange->arena, "../%s", root);
    return root;
}

static cJSON *common_values(struct exchange *exchange)
{
    cJSON *values = json_keep(must_have(cJSON_CreateObject()), &exchange->arena);
    const struct actor *actor = &exchange->actor;
    json_set_text(values, "root", root_of(exchange));
    json_set_text(values, "site", exchange->config->repository.name);
    json_set_text(values, "release", GARNER_VERSION);
    if (!actor->name)
        return values;
    cJSON *user = json_object_at(values, "user");
    json_set_text(user, "name", actor->name);
    json_set_bool(user, "is_reviewer", actor_highest_role(actor) >= ROLE_REVIEWER);
    json_set_bool(user, "is_editor", actor_highest_role(actor) >= ROLE_EDITOR);
    json_set_bool(user, "is_admin", actor_highest_role(actor) >= ROLE_ADMIN);
    json_set_bool(user, "may_add_sources", actor_role(actor, NULL) >= ROLE_ADMIN);
    json_set_text(values, "csrf", session_form_token(exchange));
    return values;
}

static void send_page(struct exchange *exchange, cJSON *values, const char *template_name)
{
    json_set_text(values, "template", template_name);
    json_set_bool(json_object_at(values, "on"), template_name, true);
    exchange->content_type = HTML_TYPE;
    exchange->reply.length = 0;
    template_fill("layout", values, &exchange->reply);
}

void page_say(struct exchange *exchange, unsigned status, const char *text)
{
    cJSON *values = common_values(exchange);
    char *sentence = arena_printf(&exchange->arena, "%s%s", text,
                                  *text && text[strlen(text) - 1] == '.' ? "" : ".");
    if (*sentence >= 'a' && *sentence <= 'z' && strncmp(sentence, "oai:", 4) != 0)
        *sentence = (char)(*sentence - 'a' + 'A');
    exchange->status = status;
    json_set_text(values, "title", MHD_get_reason_phrase_for(status));
    json_set_text(values, "message", sentence);
    json_set_bool(values, "needs_signing_in", status == MHD_HTTP_UNAUTHORIZED);
    send_page(exchange, values, "message");
}

void page_answer(struct exchange *exchange, enum status (*make)(struct web_page *page))
{
    struct web_page page = {.exchange = exchange,
                            .view = view_open(exchange->site->home),
                            .values = common_values(exchange)};
    page.view.audience = actor_audience(&exchange->actor, &exchange->arena);
    enum status status = make(&page);
    if (view_close(&page.view, &page.err) != STATUS_OK || status == STATUS_FAILED)
        exchange_break(exchange, &page.err);
    else if (status != STATUS_OK)
        page_say(exchange, http_status_of(status), page.err.message);
    else if (page.template_name)
        send_page(exchange, page.values, page.template_name);
}

enum status page_release_snapshot(struct web_page *page)
{
    return view_close(&page->view, &page->err);
}

void page_renew_snapshot(struct web_page *page)
{
    page->view = view_open(page->exchange->site->home);
    page->view.audience = actor_audience(&page->exchange->actor, &page->exchange->arena);
}

void page_show(struct web_page *page, const char *template_name, const char *title)
{
    page->template_name = template_name;
    json_set_text(page->values, "title", title);
}

void page_redirect(struct web_page *page, const char *format, ...)
{
    char *target;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&target, format, arguments) < 0)
        out_of_memory();
    va_end(arguments);
    page->template_name = NULL;
    page->exchange->status = MHD_HTTP_SEE_OTHER;
    exchange_add_header(
        page->exchange, "Location",
        arena_printf(&page->exchange->arena, "%s%s", root_of(page->exchange), target));
    free(target);
}

const char *page_argument(const struct web_page *page, const char *name)
{
    const char *text = arguments_text(&page->exchange->arguments, name);
    return text ? text : "";
}

const char *page_encoded(struct web_page *page, const char *text)
{
    struct buffer encoded = {0};
    escape_url(&encoded, span_of(text));
    const char *kept = arena_text(&page->exchange->arena, buffer_span(&encoded));
    buffer_free(&encoded);
    return kept;
}

void page_ask_to_sign_in(struct exchange *exchange)
{
    struct web_page page = {.exchange = exchange};
    const char *here = arena_printf(&exchange->arena, "%s%s%s", exchange->path + 1,
                                    *exchange->query ? "?" : "", exchange->query);
    page_redirect(&page, "signin?next=%s", page_encoded(&page, here));
}

bool exchange_is_from_browser(const struct exchange *exchange)
{
    struct span accepted = span_of(exchange_header(exchange, "accept"));
    return span_starts_with(accepted, span_of("text/html")) &&
           !span_contains(accepted, "image/gif") && !span_contains(accepted, "text/xml");
}

#include "web/server.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "config/setting.h"
#include "web/deadlines.h"
#include "web/workers.h"

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_CONNECTIONS = 512, IDLE_SECONDS = 30, HEADER_MEMORY = 64 * 1024, BACKLOG = 512 };
enum { MOST_IN_BODIES = 256 * 1024 * 1024 };

struct server {
    struct site *site;
    struct MHD_Daemon *daemon;
    struct workers *workers;
    struct deadlines *deadlines;
    char address[NI_MAXHOST + NI_MAXSERV + 3];
};

struct call {
    struct task task; /* first, so that a task is its call */
    struct MHD_Connection *connection;
    enum { CALL_NEW, CALL_RECEIVING, CALL_ANSWERED } stage;
    const char *method; /* as it was sent */
    double arrival;     /* of the whole request */
    size_t received;    /* of the body */
    struct exchange exchange;
};

static void on_connection(void *context, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode code)
{
    struct server *server = context;
    if (code == MHD_CONNECTION_NOTIFY_STARTED)
        *state = deadline_add(
            server->deadlines,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    else
        deadline_remove(server->deadlines, *state);
}

static struct deadline *deadline_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

/* The only hook that sees the target before the library decodes it and merges its arguments. */
static void *on_target(void *context, const char *target, struct MHD_Connection *connection)
{
    struct server *server = context;
    struct call *call = must_calloc(1, sizeof *call);
    struct exchange *exchange = &call->exchange;
    target = target ? target : "";
    size_t length = strcspn(target, "?");
    deadline_restart(deadline_of(connection));
    call->connection = connection;
    exchange->site = server->site;
    exchange->path = arena_text(&exchange->arena, (struct span){target, length});
    exchange->query = arena_strdup(&exchange->arena, target + length + (target[length] == '?'));
    /* The library is about to split the target in place, and would hang up without a word when its
     * list of arguments outgrows the memory for headers. Without separators it sees only one. */
    for (char *at = (char *)target + length; (at = strchr(at, '&'));)
        *at = ',';
    return call;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode code)
{
    (void)context;
    if (code == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        deadline_restart(deadline_of(connection));
    struct call *call = *state;
    if (call)
        exchange_free(&call->exchange);
    free(call);
    *state = NULL;
}

static enum MHD_Result take_header(void *context, enum MHD_ValueKind kind, const char *name,
                                   const char *value)
{
    (void)kind;
    struct exchange *exchange = context;
    arguments_add(&exchange->headers, span_of(name), span_of(value), &exchange->arena);
    for (char *c = (char *)exchange->headers.items[exchange->headers.count - 1].name.data; *c; c++)
        *c = to_lower(*c);
    return MHD_YES;
}

static bool is_loopback(const char *address)
{
    return text_equal(address, "::1") || span_starts_with(span_of(address), span_of("127.")) ||
           span_starts_with(span_of(address), span_of("::ffff:127."));
}

/* Only the last entry is the proxy's own word; the client may have written all the others. */
static void take_forwarded_client(struct exchange *exchange)
{
    const char *list = NULL;
    for (size_t i = 0; i < exchange->headers.count; i++) {
        if (span_is(exchange->headers.items[i].name, "x-forwarded-for"))
            list = exchange->headers.items[i].value.data;
    }
    if (!list)
        return;
    const char *comma = strrchr(list, ',');
    const char *last = arena_text(&exchange->arena, span_trim(span_of(comma ? comma + 1 : list)));
    struct in6_addr parsed;
    if (inet_pton(AF_INET, last, &parsed) == 1 || inet_pton(AF_INET6, last, &parsed) == 1)
        exchange->client = last;
}

static void take_head(struct call *call, const char *method)
{
    struct exchange *exchange = &call->exchange;
    const union MHD_ConnectionInfo *peer =
        MHD_get_connection_info(call->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
    char client[INET6_ADDRSTRLEN] = "";
    getnameinfo(peer->client_addr, sizeof(struct sockaddr_in6), client, sizeof client, NULL, 0,
                NI_NUMERICHOST);
    exchange->client = arena_strdup(&exchange->arena, client);
    exchange->method = text_equal(method, "HEAD") ? "GET" : method;
    MHD_get_connection_values(call->connection, MHD_HEADER_KIND, take_header, exchange);
    call->method = method;
    if (is_loopback(client))
        take_forwarded_client(exchange);
}

/* The log leaves out the query and the headers, which is where secrets travel. */
static void account_for(const struct call *call)
{
    const struct exchange *exchange = &call->exchange;
    double seconds = clock_seconds() - call->arrival;
    metrics_count(exchange->site->metrics, exchange->route, exchange->status, seconds);
    if (exchange->config->access_log)
        log_event(LOG_INFO, "access", NULL, "%s %s %.20s %.700s %u %zu %.1fms", exchange->client,
                  exchange->actor.name ? exchange->actor.name : "-", call->method, exchange->path,
                  exchange->status, exchange->reply.length, seconds * 1000);
}

/* Answers in place of the routes. */
static void refuse(struct call *call, unsigned status, const char *text)
{
    call->exchange.config = home_config(call->exchange.site->home);
    call->arrival = clock_seconds();
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE)
        exchange_put_off(&call->exchange, text);
    else
        exchange_say(&call->exchange, status, text);
    account_for(call);
}

static enum MHD_Result send_reply(struct call *call)
{
    struct exchange *exchange = &call->exchange;
    size_t length = exchange->reply.length;
    struct MHD_Response *response = must_have(MHD_create_response_from_buffer(
        length, buffer_take(&exchange->reply), MHD_RESPMEM_MUST_FREE));
    if (exchange->content_type)
        MHD_add_response_header(response, "Content-Type", exchange->content_type);
    for (size_t i = 0; i < exchange->reply_headers.count; i++)
        MHD_add_response_header(response, exchange->reply_headers.items[i].name.data,
                                exchange->reply_headers.items[i].value.data);
    enum MHD_Result result = MHD_queue_response(call->connection, exchange->status, response);
    MHD_destroy_response(response);
    return result;
}

static void run_call(struct task *task)
{
    struct call *call = (struct call *)task;
    exchange_answer(&call->exchange);
    account_for(call);
    struct promised_page *promise = call->exchange.promise;
    MHD_resume_connection(call->connection); /* after which the call may be gone */
    if (promise)
        read_ahead_fulfil(promise);
}

static bool has_dropped_body(const struct call *call)
{
    return call->exchange.body.length < call->received;
}

/* No reply can be sent midway, so a body that finds no room is still read to its end. */
static enum MHD_Result receive(struct call *call, struct span piece)
{
    struct exchange *exchange = &call->exchange;
    if (!has_dropped_body(call))
        buffer_add_span(&exchange->body, piece);
    call->received += piece.length;
    if (!allowance_hold(&exchange->site->bodies, &exchange->body_share, exchange->body.capacity,
                        MOST_IN_BODIES))
        buffer_free(&exchange->body);
    return call->received <= LARGEST_BODY ? MHD_YES : MHD_NO;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **state)
{
    (void)url, (void)version;
    struct server *server = context;
    struct call *call = *state;
    struct exchange *exchange = &call->exchange;
    if (call->stage == CALL_ANSWERED)
        return send_reply(call);
    if (call->stage == CALL_NEW) {
        call->stage = CALL_RECEIVING;
        take_head(call, method);
        const char *announced = exchange_header(exchange, "content-length");
        if (!announced || strtoull(announced, NULL, 10) <= LARGEST_BODY)
            return MHD_YES;
        refuse(call, MHD_HTTP_CONTENT_TOO_LARGE, "The body is over the limit of 16 MiB.");
        return send_reply(call);
    }
    if (*upload_size) {
        struct span piece = {upload, *upload_size};
        *upload_size = 0;
        return receive(call, piece);
    }
    if (has_dropped_body(call)) {
        refuse(call, MHD_HTTP_SERVICE_UNAVAILABLE,
               "The bodies now arriving are over the limit of 256 MiB together; send it again.");
        return send_reply(call);
    }
    call->stage = CALL_ANSWERED;
    call->task.run = run_call;
    call->arrival = clock_seconds();
    deadline_suspend(deadline_of(connection));
    MHD_suspend_connection(connection);
    if (!workers_add(server->workers, &call->task)) {
        refuse(call, MHD_HTTP_SERVICE_UNAVAILABLE, "The server is stopping.");
        MHD_resume_connection(connection);
    }
    return MHD_YES;
}

static void note_address(struct server *server, int listener, struct span host)
{
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[NI_MAXSERV] = "";
    if (getsockname(listener, (struct sockaddr *)&bound, &size) == 0)
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV);
    snprintf(server->address, sizeof server->address,
             span_contains(host, ":") ? "[%.*s]:%s" : "%.*s:%s", SPAN_ARGS(host), port);
    server->site->address = server->address;
}

static enum status listen_on(struct server *server, const char *address, int *listener,
                             struct error *err)
{
    struct span host;
    uint16_t port;
    if (!address_parse(address, &host, &port) || host.length >= NI_MAXHOST)
        return error_set(err, STATUS_USAGE,
                         "cannot listen on '%s'; write HOST:PORT, such as 127.0.0.1:8080", address);
    char name[NI_MAXHOST] = "";
    memcpy(name, host.data, host.length);
    struct addrinfo *found;
    int code = getaddrinfo(name, strrchr(address, ':') + 1,
                           &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (code)
        return error_set(err, STATUS_USAGE, "cannot listen on %s: %s", address, gai_strerror(code));
    *listener = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool is_listening =
        *listener >= 0 &&
        setsockopt(*listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(*listener, found->ai_addr, found->ai_addrlen) == 0 && listen(*listener, BACKLOG) == 0;
    if (is_listening)
        note_address(server, *listener, host);
    else
        error_set(err, STATUS_FAILED,
                  "cannot listen on %s: %s; choose another address with --listen", address,
                  strerror(errno));
    if (!is_listening && *listener >= 0)
        close(*listener);
    freeaddrinfo(found);
    return is_listening ? STATUS_OK : STATUS_FAILED;
}

enum status server_start(struct site *site, const char *address, struct server **result,
                         struct error *err)
{
    struct server *server = must_calloc(1, sizeof *server);
    server->site = site;
    server->workers = workers_new();
    site->read_ahead = read_ahead_new(site->home);
    site->throttle = throttle_new();
    site->metrics = metrics_new();
    server->deadlines = deadlines_new(site->home);
    int listener = -1;
    enum status status = listen_on(server, address, &listener, err);
    if (status == STATUS_OK)
        server->daemon = MHD_start_daemon(
            MHD_USE_INTERNAL_POLLING_THREAD | MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL,
            NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET, listener,
            MHD_OPTION_URI_LOG_CALLBACK, on_target, server, MHD_OPTION_NOTIFY_COMPLETED,
            on_completed, server, MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
            MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
            (unsigned)IDLE_SECONDS, MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEADER_MEMORY,
            MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, MHD_OPTION_END);
    if (status == STATUS_OK && !server->daemon)
        status = error_set(err, STATUS_FAILED, "the HTTP server cannot start: %s", strerror(errno));
    *result = status == STATUS_OK ? server : NULL;
    if (!*result)
        server_stop(server);
    return status;
}

void server_stop(struct server *server)
{
    if (!server)
        return;
    workers_end(server->workers);
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    workers_free(server->workers);
    read_ahead_free(server->site->read_ahead);
    throttle_free(server->site->throttle);
    metrics_free(server->site->metrics);
    deadlines_free(server->deadlines);
    free(server);
}

#include "net/http.h"

#include "base/gzip.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "base/version.h"
#include "net/url.h"

#include <curl/curl.h>
#include <math.h>
#include <pthread.h>

enum { POLL_MILLISECONDS = 50, RECEIVE_BUFFER = 256 * 1024, MEBIBYTE = 1024 * 1024 };
enum { MOST_HEADER_BYTES = 96 * 1024 };

struct http_client {
    struct http_options options;
    CURLM *transfers;
    CURL *handle;
    struct curl_slist *plain_headers, *own_host_headers;
    const char *base; /* without user and password */
    const char *host;
    char *user, *password;
    struct buffer *body;
    double last_byte;
    size_t header_bytes;
    bool is_too_large;
    char detail[CURL_ERROR_SIZE];
    struct arena arena;
};

const char *http_user_agent(const struct config *config, struct arena *arena)
{
    const char *admin = config->repository.admin_email;
    if (config->user_agent)
        return config->user_agent;
    return arena_printf(arena, "garner/" GARNER_VERSION " (%s%s)",
                        admin ? "mailto:" : "metadata gateway", admin ? admin : "");
}

static size_t on_body(char *data, size_t size, size_t count, void *context)
{
    struct http_client *client = context;
    client->last_byte = clock_seconds();
    client->is_too_large = client->body->length + size * count > client->options.most_bytes;
    if (client->is_too_large)
        return 0;
    buffer_add_bytes(client->body, data, size * count);
    return size * count;
}

static size_t on_header(char *data, size_t size, size_t count, void *context)
{
    (void)data;
    struct http_client *client = context;
    client->last_byte = clock_seconds();
    client->header_bytes += size * count;
    return client->header_bytes <= MOST_HEADER_BYTES ? size * count : 0;
}

static enum status take_url(struct http_client *client, struct error *err)
{
    const char *expanded;
    enum status status = secrets_expand(url_base(client->options.url, &client->arena),
                                        &client->arena, &expanded, err);
    CURLU *url = must_have(curl_url());
    CURLUcode code = curl_url_set(url, CURLUPART_URL, expanded, 0);
    char *base = NULL;
    if (!code) {
        curl_url_get(url, CURLUPART_USER, &client->user, CURLU_URLDECODE);
        curl_url_get(url, CURLUPART_PASSWORD, &client->password, CURLU_URLDECODE);
        curl_url_set(url, CURLUPART_USER, NULL, 0);
        curl_url_set(url, CURLUPART_PASSWORD, NULL, 0);
        code = curl_url_get(url, CURLUPART_URL, &base, 0);
    }
    if (status == STATUS_OK && code)
        status = error_set(err, STATUS_USAGE,
                           "the URL cannot be used (%s); correct it, and percent-encode any / ? # "
                           "or @ in a password",
                           curl_url_strerror(code));
    client->base = arena_strdup(&client->arena, base ? base : "");
    client->host = url_host(client->base, &client->arena);
    curl_free(base);
    curl_url_cleanup(url);
    return status;
}

static enum status take_headers(struct http_client *client, struct error *err)
{
    /* Asked for by hand, so that curl leaves the body alone: its header may lie. */
    /* OAI-PMH obliges a harvester that names encodings to name identity too. */
    static const char *const accepts_gzip = "Accept-Encoding: gzip, identity;q=0.5";
    client->plain_headers = must_have(curl_slist_append(NULL, accepts_gzip));
    client->own_host_headers = must_have(curl_slist_append(NULL, accepts_gzip));
    enum status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < client->options.headers.count; i++) {
        const char *header;
        status = secrets_expand(client->options.headers.items[i], &client->arena, &header, err);
        must_have(curl_slist_append(client->own_host_headers, header));
    }
    return status;
}

static void set_options(struct http_client *client)
{
    CURL *handle = client->handle;
    curl_easy_setopt(handle, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(handle, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(handle, CURLOPT_COOKIEFILE, "");
    curl_easy_setopt(handle, CURLOPT_USERAGENT, client->options.user_agent);
    curl_easy_setopt(handle, CURLOPT_BUFFERSIZE, (long)RECEIVE_BUFFER);
    curl_easy_setopt(handle, CURLOPT_ERRORBUFFER, client->detail);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, client);
    curl_easy_setopt(handle, CURLOPT_HEADERFUNCTION, on_header);
    curl_easy_setopt(handle, CURLOPT_HEADERDATA, client);
    if (client->options.ca_file)
        curl_easy_setopt(handle, CURLOPT_CAINFO, client->options.ca_file);
}

static void init_curl(void)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
}

enum status http_client_new(const struct http_options *options, struct http_client **result,
                            struct error *err)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, init_curl);
    struct http_client *client = must_calloc(1, sizeof *client);
    client->options = *options;
    client->transfers = must_have(curl_multi_init());
    client->handle = must_have(curl_easy_init());
    set_options(client);
    enum status status = take_url(client, err);
    if (status == STATUS_OK)
        status = take_headers(client, err);
    *result = status == STATUS_OK ? client : NULL;
    if (!*result)
        http_client_free(client);
    return status;
}

void http_client_free(struct http_client *client)
{
    if (!client)
        return;
    curl_easy_cleanup(client->handle);
    curl_multi_cleanup(client->transfers);
    curl_slist_free_all(client->plain_headers);
    curl_slist_free_all(client->own_host_headers);
    curl_free(client->user);
    curl_free(client->password);
    arena_free(&client->arena);
    free(client);
}

void http_client_limit_time(struct http_client *client, double seconds)
{
    client->options.total_seconds = seconds;
}

bool http_mask_secrets(const struct http_client *client, char *text, size_t length)
{
    bool is_found = secrets_mask(client->options.url, text, length);
    is_found |= secret_mask(span_of(client->password), text, length);
    for (size_t i = 0; i < client->options.headers.count; i++) {
        const char *header = client->options.headers.items[i];
        const char *value = header + strcspn(header, ":");
        is_found |= secrets_mask(header, text, length);
        is_found |= secret_mask(span_trim(span_of(value + (*value == ':'))), text, length);
    }
    return is_found;
}

static enum status too_large(const struct http_client *client, struct error *err)
{
    return error_set(err, STATUS_INVALID,
                     "the response is over the limit of %zu MiB; ask the partner for smaller pages",
                     client->options.most_bytes / MEBIBYTE);
}

static enum status explain(const struct http_client *client, CURLcode code, struct error *err)
{
    const char *detail = *client->detail ? client->detail : curl_easy_strerror(code);
    /* curl takes a single header of over 100 KiB for a lack of memory. */
    if (client->header_bytes > MOST_HEADER_BYTES ||
        (code == CURLE_OUT_OF_MEMORY && client->header_bytes))
        return error_set(err, STATUS_INVALID,
                         "the response's headers are over the limit of 96 KiB; tell the partner");
    switch (code) {
    case CURLE_OK:
        return STATUS_OK;
    case CURLE_PEER_FAILED_VERIFICATION:
        return error_set(err, STATUS_INVALID,
                         "the partner's certificate is not trusted (%s); tell the partner, or name "
                         "its CA with --ca-file",
                         detail);
    case CURLE_SSL_CACERT_BADFILE:
        return error_set(err, STATUS_INVALID,
                         "the CA file cannot be used (%s); name a readable PEM file", detail);
    case CURLE_UNSUPPORTED_PROTOCOL:
    case CURLE_URL_MALFORMAT:
        return error_set(err, STATUS_INVALID, "%s; garner follows only valid http and https URLs",
                         curl_easy_strerror(code));
    default:
        return client->is_too_large ? too_large(client, err)
                                    : error_set(err, STATUS_FAILED, "%s", detail);
    }
}

static enum status transfer(struct http_client *client, double began, struct error *err)
{
    const struct http_options *options = &client->options;
    client->last_byte = clock_seconds();
    for (int running = 1;;) {
        if (curl_multi_perform(client->transfers, &running) != CURLM_OK)
            return error_set(err, STATUS_FAILED, "the transfer could not be carried on");
        const CURLMsg *done = curl_multi_info_read(client->transfers, &running);
        if (done)
            return explain(client, done->data.result, err);
        if (stop_requested(options->stop))
            return error_set(err, STATUS_INTERRUPTED, "stopped on request");
        if (clock_seconds() - client->last_byte > options->idle_seconds)
            return error_set(err, STATUS_FAILED, "timeout: nothing came for %g seconds",
                             options->idle_seconds);
        if (clock_seconds() - began > options->total_seconds)
            return error_set(err, STATUS_FAILED, "timeout: the response took over %g seconds",
                             options->total_seconds);
        curl_multi_poll(client->transfers, NULL, 0, POLL_MILLISECONDS, NULL);
    }
}

static enum status request(struct http_client *client, const char *url, bool is_own_host,
                           double began, struct error *err)
{
    CURL *handle = client->handle;
    curl_easy_setopt(handle, CURLOPT_URL, url);
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER,
                     is_own_host ? client->own_host_headers : client->plain_headers);
    curl_easy_setopt(handle, CURLOPT_USERNAME, is_own_host ? client->user : NULL);
    curl_easy_setopt(handle, CURLOPT_PASSWORD, is_own_host ? client->password : NULL);
    client->body->length = 0;
    client->detail[0] = '\0';
    client->header_bytes = 0;
    client->is_too_large = false;
    curl_multi_add_handle(client->transfers, handle);
    enum status status = transfer(client, began, err);
    curl_multi_remove_handle(client->transfers, handle);
    return status;
}

static const char *header_value(struct http_client *client, const char *name)
{
    struct curl_header *header;
    return curl_easy_header(client->handle, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK
               ? header->value
               : "";
}

static double retry_after(struct http_client *client)
{
    const char *text = header_value(client, "Retry-After");
    char *end;
    double seconds = strtod(text, &end);
    if (is_digit(*text) && !*end)
        return fmin(seconds, 30.0 * SECONDS_PER_DAY);
    int64_t moment = curl_getdate(text, NULL);
    if (moment < 0)
        return -1;
    /* By the partner's own clock, which may differ from ours. */
    int64_t now = curl_getdate(header_value(client, "Date"), NULL);
    return fmin(fmax((double)(moment - (now < 0 ? date_now() : now)), 0), 30.0 * SECONDS_PER_DAY);
}

static enum status decompress(struct http_client *client, struct faults *faults, struct error *err)
{
    const char *announced = header_value(client, "Content-Encoding");
    bool is_announced = strcasestr(announced, "gzip") || strcasestr(announced, "deflate");
    unsigned layers = 0;
    enum status status = STATUS_OK;
    for (; status == STATUS_OK && layers < fault_kinds[FAULT_WRONG_COMPRESSION].bound &&
           is_compressed(buffer_span(client->body));
         layers++) {
        struct buffer plain = {0};
        status = gzip_expand(buffer_span(client->body), client->options.most_bytes, &plain);
        buffer_free(client->body);
        *client->body = plain;
    }
    faults->counts[FAULT_WRONG_COMPRESSION] += layers != is_announced;
    if (status == STATUS_INVALID)
        return too_large(client, err);
    return status == STATUS_OK
               ? status
               : error_set(err, status, "the compressed response is damaged or cut short");
}

/* A move from http to https on the same host keeps the secrets; the other way loses them. */
static bool is_own_host(const struct http_client *client, const char *url, struct arena *arena)
{
    bool is_downgrade = strncmp(client->base, "https:", 6) == 0 && strncmp(url, "https:", 6) != 0;
    return !is_downgrade && text_equal(url_host(url, arena), client->host);
}

enum status http_get(struct http_client *client, const char *query, struct http_reply *reply,
                     struct faults *faults, struct error *err)
{
    struct arena arena = {0};
    const char *url =
        arena_printf(&arena, "%s%c%s", client->base, strchr(client->base, '?') ? '&' : '?', query);
    double began = clock_seconds();
    enum status status = STATUS_OK;
    client->body = &reply->body;
    for (unsigned redirects = 0; url && status == STATUS_OK; redirects++) {
        bool is_own = is_own_host(client, url, &arena);
        if (redirects > fault_kinds[FAULT_REDIRECT].bound)
            status =
                error_set(err, STATUS_INVALID,
                          "the partner redirects more than %u times; check its URL", redirects - 1);
        else if (!is_own && client->options.stays_on_host)
            status = error_set(err, STATUS_INVALID,
                               "it redirects to another host; configure that one instead");
        else
            status = request(client, url, is_own, began, err);
        char *target = NULL;
        curl_easy_getinfo(client->handle, CURLINFO_REDIRECT_URL, &target);
        url = arena_strdup(&arena, target);
        faults->counts[FAULT_REDIRECT] += url && !redirects;
    }
    arena_free(&arena);
    curl_easy_getinfo(client->handle, CURLINFO_RESPONSE_CODE, &reply->status);
    reply->retry_after = retry_after(client);
    return status == STATUS_OK ? decompress(client, faults, err) : status;
}

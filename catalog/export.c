#include "catalog/export.h"

#include "catalog/record_json.h"
#include "store/index/postings.h"
#include "store/index/term.h"

enum { WRITTEN_AT_ONCE = 64 * 1024 };

static struct bitset choose(struct view *view, const struct export_request *request)
{
    enum standing standing = request->has_deleted ? CURRENT_ALL : CURRENT_LIVE;
    struct range range = {log_number_at(view->txn, request->since), UINT32_MAX};
    if (request->source)
        return index_select(view->txn, standing, range, FIELD_SOURCE, span_of(request->source));
    return current_numbers(view->txn, standing, range);
}

enum status export_records(struct view *view, const struct export_request *request,
                           struct error *err)
{
    struct bitset numbers = choose(view, request);
    struct record record = {0};
    struct buffer out = {0};
    enum status status = STATUS_OK;
    request->progress->total = (int64_t)bitset_count(numbers);
    for (uint32_t number = 0; status == STATUS_OK && bitset_next(numbers, &number); number++) {
        if (!record_read(view->txn, number, &record))
            txn_damaged(view->txn, "version", number);
        cJSON *json = record_to_json(view, &record, (struct texts){0});
        json_write(&out, json);
        buffer_add_char(&out, '\n');
        cJSON_Delete(json);
        request->progress->records = ++request->progress->done;
        status = stop_requested(request->stop)
                     ? error_set(err, STATUS_INTERRUPTED, "stopped on request")
                     : txn_status(view->txn, err);
        if (status == STATUS_OK && out.length >= WRITTEN_AT_ONCE) {
            status = request->write(request->context, buffer_span(&out), err);
            out.length = 0;
        }
    }
    if (status == STATUS_OK)
        status = request->write(request->context, buffer_span(&out), err);
    buffer_free(&out);
    record_free(&record);
    bitset_free(&numbers);
    return status;
}

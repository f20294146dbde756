#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/utf8.h"
#include "catalog/ids.h"
#include "harvester/offer.h"
#include "harvester/run.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

enum { NAMES_LAST = 7 * SECONDS_PER_DAY, LONGEST_SET_NAME = 1000 };

/* Visits the sets that the source's records are in, whether they are public yet or not. */
static size_t each_unnamed(struct txn *txn, struct run *run, bool marks_them)
{
    struct buffer start = {0};
    term_of_value(&start, FIELD_SET, span_of(""));
    size_t spec_start = start.length;
    buffer_printf(&start, "%s:", run->source.name);
    struct segments segments = segments_in(txn, whole_log, &run->arena);
    struct keyset unnamed = {0};
    for (size_t i = 0; i < segments.count; i++) {
        struct terms terms;
        for (terms_open(&terms, txn, &segments.items[i], buffer_span(&start));
             terms_next(&terms);) {
            if (!table_get(txn, TABLE_SET_NAMES, span_from(terms.term, spec_start), NULL))
                keyset_add(&unnamed, span_from(terms.term, spec_start));
        }
    }
    size_t count = unnamed.count;
    for (size_t i = 0; marks_them && i < count; i++)
        table_put(txn, TABLE_SET_NAMES, keyset_key(&unnamed, i), span_of(""));
    keyset_free(&unnamed);
    buffer_free(&start);
    return count;
}

static void save_names(struct run *run, const cJSON *sets, bool is_whole)
{
    struct txn *txn = txn_write(run->home->store);
    struct buffer spec = {0};
    for (const cJSON *set = sets->child; set; set = set->next) {
        spec.length = 0;
        served_set_add(&spec, run->source.name, span_of(json_text(set, "spec")));
        table_put(txn, TABLE_SET_NAMES, buffer_span(&spec),
                  utf8_cut(span_of(json_text(set, "name")), LONGEST_SET_NAME));
    }
    if (is_whole) {
        each_unnamed(txn, run, true); /* so that they are not asked for on every run */
        json_set_integer(run->state, "sets_named", date_now());
    }
    buffer_free(&spec);
    txn_commit(txn, NULL);
}

void set_names_refresh(struct run *run)
{
    int64_t named = json_integer(run->state, "sets_named");
    struct txn *txn = txn_read(run->home->store);
    bool is_due = (named && (run->is_sweep || date_now() - named > NAMES_LAST)) ||
                  each_unnamed(txn, run, false);
    txn_end(txn, NULL);
    if (!is_due)
        return;
    cJSON *sets = must_have(cJSON_CreateArray());
    struct error ignored;
    save_names(run, sets, offer_sets(&run->partner, 0, sets, &ignored) == STATUS_OK);
    cJSON_Delete(sets);
}

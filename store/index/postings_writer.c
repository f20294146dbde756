#include "store/index/postings_writer.h"

#include "base/memory.h"
#include "base/pack.h"
#include "store/index/lexicon.h"

/* A little under sixteen pages, as a large value takes whole ones. */
enum { CHUNK_SIZE = 63 * 1024, TERMS_PER_RESTART = 16, LOOK_AHEAD = 16 };

/* From these on, a bitmap takes little more room than varints do, and is read many times as fast.
 */
enum { FEWEST_DENSE = 32, WIDEST_DENSE_STEP = 12 };

struct hit {
    uint32_t place, position;
};

struct chunk {
    struct buffer entries, restarts, places, positions, excesses;
    struct span last_term;
    size_t term_count;
};

static void number_pending(struct postings_writer *writer)
{
    struct span terms[MOST_PENDING_TERMS];
    uint32_t numbers[MOST_PENDING_TERMS];
    size_t first = writer->count - writer->pending_count;
    for (size_t i = 0, start = 0; i < writer->pending_count; start += terms[i++].length)
        terms[i] = (struct span){writer->pending.data + start,
                                 writer->occurrences[first + i].term - start};
    keyset_add_all(&writer->terms, terms, writer->pending_count, numbers);
    for (size_t i = 0; i < writer->pending_count; i++)
        writer->occurrences[first + i].term = numbers[i];
    writer->pending.length = writer->pending_count = 0;
}

void postings_writer_add(struct postings_writer *writer, uint32_t place, uint32_t position)
{
    writer->occurrences = array_reserve(writer->occurrences, &writer->capacity, writer->count + 1,
                                        sizeof *writer->occurrences);
    writer->occurrences[writer->count++] =
        (struct occurrence){(uint32_t)writer->pending.length, place, position};
    if (++writer->pending_count == MOST_PENDING_TERMS)
        number_pending(writer);
}

/* Returns the number of places. */
static uint32_t encode_positions(struct buffer *out, const struct hit *hits, size_t count)
{
    char *end = buffer_reserve(out, count * 5);
    uint32_t place_count = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_first = !i || hits[i].place != hits[i - 1].place;
        end = pack_number_at(end, hits[i].position - (is_first ? 0 : hits[i - 1].position));
        place_count += is_first;
    }
    out->length = (size_t)(end - out->data);
    return place_count;
}

static size_t frequency_at(const struct hit *hit, const struct hit *end)
{
    size_t frequency = 1;
    while (hit + frequency < end && hit[frequency].place == hit->place)
        frequency++;
    return frequency;
}

static void encode_sparse(struct buffer *out, const struct hit *hit, const struct hit *end,
                          bool has_frequencies)
{
    char *at = buffer_reserve(out, (size_t)(end - hit) * 8);
    for (uint32_t last_place = 0; hit < end;) {
        size_t frequency = frequency_at(hit, end);
        bool is_repeated = has_frequencies && frequency > 1;
        at = pack_number_at(at, (uint64_t)(hit->place - last_place) << 1 | is_repeated);
        if (is_repeated)
            at = pack_number_at(at, frequency);
        last_place = hit->place;
        hit += frequency;
    }
    out->length = (size_t)(at - out->data);
}

/* `frequency_count` is that of the places, or 0 for none. */
static void encode_dense(struct chunk *chunk, const struct hit *hit, const struct hit *end,
                         size_t frequency_count)
{
    size_t bitmap_size = ((size_t)end[-1].place / 64 + 1) * 8;
    size_t size = bitmap_size + (frequency_count + 1) / 2;
    pack_number(&chunk->places, bitmap_size);
    unsigned char *bitmap = memset(buffer_reserve(&chunk->places, size), 0, size);
    chunk->excesses.length = 0;
    for (size_t i = 0, frequency; hit < end; i++, hit += frequency) {
        frequency = frequency_at(hit, end);
        bitmap[hit->place / 8] |= (unsigned char)(1 << hit->place % 8);
        if (frequency_count)
            bitmap[bitmap_size + i / 2] |=
                (unsigned char)(size_min(frequency, HIGH_FREQUENCY) << i % 2 * 4);
        if (frequency_count && frequency >= HIGH_FREQUENCY)
            pack_number(&chunk->excesses, frequency - HIGH_FREQUENCY);
    }
    chunk->places.length += size;
    buffer_add_span(&chunk->places, buffer_span(&chunk->excesses));
}

static void add_postings(struct chunk *chunk, const struct hit *hits, size_t count, bool is_word)
{
    if (count == 1) {
        pack_number(&chunk->entries, 0);
        pack_number(&chunk->entries, (uint64_t)hits->place << 1);
        pack_number(&chunk->entries, hits->position);
        return;
    }
    chunk->places.length = chunk->positions.length = 0;
    uint32_t place_count = encode_positions(&chunk->positions, hits, count);
    bool is_dense =
        place_count >= FEWEST_DENSE && place_count * WIDEST_DENSE_STEP >= hits[count - 1].place;
    if (is_dense)
        encode_dense(chunk, hits, hits + count, is_word ? place_count : 0);
    else
        encode_sparse(&chunk->places, hits, hits + count, is_word);
    pack_number(&chunk->entries, (uint64_t)place_count << 1 | is_dense);
    pack_span(&chunk->entries, buffer_span(&chunk->places));
    pack_span(&chunk->entries, is_word ? buffer_span(&chunk->positions) : span_of(""));
}

static void add_entry(struct chunk *chunk, struct span term, const struct hit *hits, size_t count)
{
    size_t shared = 0;
    if (chunk->term_count++ % TERMS_PER_RESTART == 0) {
        pack_fixed(&chunk->restarts, chunk->entries.length, RESTART_WIDTH);
    } else {
        size_t most = size_min(term.length, chunk->last_term.length);
        while (shared < most && term.data[shared] == chunk->last_term.data[shared])
            shared++;
    }
    pack_number(&chunk->entries, shared);
    pack_span(&chunk->entries, span_from(term, shared));
    add_postings(chunk, hits, count, term.data[0] == 'w');
    chunk->last_term = term;
}

static void end_chunk(struct chunk *chunk, struct segment_rows *rows)
{
    buffer_add_span(&chunk->entries, buffer_span(&chunk->restarts));
    pack_fixed(&chunk->entries, chunk->restarts.length / RESTART_WIDTH, RESTART_WIDTH);
    segment_rows_add(rows, TABLE_POSTINGS, chunk->last_term, buffer_span(&chunk->entries));
    chunk->entries.length = chunk->restarts.length = chunk->term_count = 0;
}

/* A counting sort, into the order of the terms. Afterwards the hits of term t end at ends[t]. */
static struct hit *sort_hits(const struct postings_writer *writer, const uint32_t *order,
                             uint32_t *ends)
{
    for (size_t i = 0; i < writer->count; i++)
        ends[writer->occurrences[i].term]++;
    for (uint32_t i = 0, start = 0; i < writer->terms.count; i++) {
        uint32_t count = ends[order[i]];
        ends[order[i]] = start;
        start += count;
    }
    struct hit *hits = must_malloc(writer->count * sizeof *hits);
    for (size_t i = 0; i < writer->count; i++) {
        const struct occurrence *occurrence = &writer->occurrences[i];
        if (i + LOOK_AHEAD < writer->count)
            __builtin_prefetch(&hits[ends[occurrence[LOOK_AHEAD].term]], 1);
        hits[ends[occurrence->term]++] = (struct hit){occurrence->place, occurrence->position};
    }
    return hits;
}

void postings_writer_finish(struct postings_writer *writer, struct segment_rows *rows)
{
    number_pending(writer);
    uint32_t *ends = must_calloc(writer->terms.count, sizeof *ends);
    uint32_t *order = keyset_sorted(&writer->terms);
    struct hit *hits = sort_hits(writer, order, ends);
    struct chunk chunk = {0};
    for (size_t i = 0; i < writer->terms.count; i++) {
        uint32_t term = order[i];
        uint32_t start = i ? ends[order[i - 1]] : 0;
        if (i + 2 * (size_t)LOOK_AHEAD < writer->terms.count) {
            __builtin_prefetch(&writer->terms.ends[order[i + 2 * (size_t)LOOK_AHEAD]]);
            __builtin_prefetch(&ends[order[i + LOOK_AHEAD]]);
            __builtin_prefetch(keyset_key(&writer->terms, order[i + LOOK_AHEAD]).data);
        }
        add_entry(&chunk, keyset_key(&writer->terms, term), hits + start, ends[term] - start);
        if (chunk.entries.length + chunk.restarts.length >= CHUNK_SIZE ||
            i + 1 == writer->terms.count)
            end_chunk(&chunk, rows);
    }
    buffer_free(&chunk.entries);
    buffer_free(&chunk.restarts);
    buffer_free(&chunk.places);
    buffer_free(&chunk.positions);
    buffer_free(&chunk.excesses);
    free(order);
    free(hits);
    free(ends);
    keyset_clear(&writer->terms);
    writer->count = 0;
}

void postings_writer_free(struct postings_writer *writer)
{
    keyset_free(&writer->terms);
    buffer_free(&writer->pending);
    free(writer->occurrences);
}

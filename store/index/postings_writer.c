#include "store/index/postings_writer.h"

#include "base/memory.h"
#include "base/pack.h"
#include "store/index/postings.h"

/* A little under sixteen pages, as a large value takes whole ones. */
enum { CHUNK_SIZE = 63 * 1024, TERMS_PER_RESTART = 16 };

struct hit {
    uint32_t place, position;
};

struct chunk {
    struct buffer entries, restarts, places, positions;
    struct span last_term;
    size_t term_count;
};

void postings_writer_add(struct postings_writer *writer, struct span term, uint32_t place,
                         uint32_t position)
{
    writer->occurrences = array_reserve(writer->occurrences, &writer->capacity, writer->count + 1,
                                        sizeof *writer->occurrences);
    writer->occurrences[writer->count++] =
        (struct occurrence){(uint32_t)keyset_add(&writer->terms, term), place, position};
}

/* Returns the number of places. */
static uint32_t encode_hits(struct chunk *chunk, const struct hit *hits, size_t count,
                            bool has_positions)
{
    chunk->places.length = chunk->positions.length = 0;
    char *places = buffer_reserve(&chunk->places, count * 8);
    char *positions = buffer_reserve(&chunk->positions, count * 5);
    uint32_t place_count = 0;
    uint32_t last_place = 0;
    for (size_t start = 0, end; start < count; start = end, place_count++) {
        uint32_t last_position = 0;
        for (end = start; end < count && hits[end].place == hits[start].place; end++) {
            if (has_positions)
                positions = pack_number_at(positions, hits[end].position - last_position);
            last_position = hits[end].position;
        }
        bool is_repeated = has_positions && end - start > 1;
        places =
            pack_number_at(places, (uint64_t)(hits[start].place - last_place) << 1 | is_repeated);
        if (is_repeated)
            places = pack_number_at(places, end - start);
        last_place = hits[start].place;
    }
    chunk->places.length = (size_t)(places - chunk->places.data);
    chunk->positions.length = (size_t)(positions - chunk->positions.data);
    return place_count;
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
    uint32_t place_count = encode_hits(chunk, hits, count, term.data[0] == 'w');
    pack_number(&chunk->entries, shared);
    pack_span(&chunk->entries, span_from(term, shared));
    pack_number(&chunk->entries, place_count);
    pack_span(&chunk->entries, buffer_span(&chunk->places));
    pack_span(&chunk->entries, buffer_span(&chunk->positions));
    chunk->last_term = term;
}

static void end_chunk(struct chunk *chunk, struct segment_rows *rows)
{
    buffer_add_span(&chunk->entries, buffer_span(&chunk->restarts));
    pack_fixed(&chunk->entries, chunk->restarts.length / RESTART_WIDTH, RESTART_WIDTH);
    segment_rows_add(rows, TABLE_POSTINGS, chunk->last_term, buffer_span(&chunk->entries));
    chunk->entries.length = chunk->restarts.length = chunk->term_count = 0;
}

/* A counting sort by term. Afterwards the hits of term t end at ends[t], where those of t + 1
 * start. */
static struct hit *sort_hits(const struct postings_writer *writer, uint32_t *ends)
{
    for (size_t i = 0; i < writer->count; i++)
        ends[writer->occurrences[i].term + 1]++;
    for (size_t term = 1; term < writer->terms.count; term++)
        ends[term] += ends[term - 1];
    struct hit *hits = must_calloc(writer->count, sizeof *hits);
    for (size_t i = 0; i < writer->count; i++) {
        const struct occurrence *occurrence = &writer->occurrences[i];
        hits[ends[occurrence->term]++] = (struct hit){occurrence->place, occurrence->position};
    }
    return hits;
}

void postings_writer_finish(struct postings_writer *writer, struct segment_rows *rows)
{
    uint32_t *ends = must_calloc(writer->terms.count + 1, sizeof *ends);
    struct hit *hits = sort_hits(writer, ends);
    uint32_t *order = keyset_sorted(&writer->terms);
    struct chunk chunk = {0};
    for (size_t i = 0; i < writer->terms.count; i++) {
        uint32_t term = order[i];
        uint32_t start = term ? ends[term - 1] : 0;
        add_entry(&chunk, keyset_key(&writer->terms, term), hits + start, ends[term] - start);
        if (chunk.entries.length + chunk.restarts.length >= CHUNK_SIZE ||
            i + 1 == writer->terms.count)
            end_chunk(&chunk, rows);
    }
    buffer_free(&chunk.entries);
    buffer_free(&chunk.restarts);
    buffer_free(&chunk.places);
    buffer_free(&chunk.positions);
    free(order);
    free(hits);
    free(ends);
    keyset_clear(&writer->terms);
    writer->count = 0;
}

void postings_writer_free(struct postings_writer *writer)
{
    keyset_free(&writer->terms);
    free(writer->occurrences);
}

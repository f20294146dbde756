#include "store/log/compression.h"

#include "base/memory.h"
#include "base/pack.h"
#include "store/private.h"

#include <stdatomic.h>
#include <zdict.h>
#include <zstd.h>

enum {
    /* Below 1, what no match covers is stored as it is. That halves the time to write and to read
     * a fragment, for a store that is a sixth larger. */
    LEVEL = -1,
    SHORTEST_MATCH = 7, /* few, long matches are quicker to read back, and hardly larger */
    DICTIONARY_SIZE = 64 * 1024,
    LONGEST_SAMPLE = 8 * 1024,
    MOST_SAMPLES = 512,
    MOST_DICTIONARIES = 1 << 20,
    LONGEST_FRAGMENT = 1 << 28,
};

struct dictionary {
    uint32_t id;
    struct buffer content;
    ZSTD_DDict *for_reading;
    uint64_t serial; /* unique in the process, which an address is not */
};

struct codec {
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *expander;
    uint64_t loaded_serial; /* of the compressor's dictionary */
    struct buffer output;
};

static pthread_key_t codec_key;

static void codec_free(void *memory)
{
    struct codec *codec = memory;
    ZSTD_freeCCtx(codec->compressor);
    ZSTD_freeDCtx(codec->expander);
    buffer_free(&codec->output);
    free(codec);
}

static void make_codec_key(void)
{
    if (pthread_key_create(&codec_key, codec_free) != 0)
        out_of_memory();
}

/* Contexts are costly to make, so each thread keeps its own. */
static struct codec *thread_codec(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_codec_key);
    struct codec *codec = pthread_getspecific(codec_key);
    if (!codec) {
        codec = must_calloc(1, sizeof *codec);
        codec->compressor = must_have(ZSTD_createCCtx());
        codec->expander = must_have(ZSTD_createDCtx());
        ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_compressionLevel, LEVEL);
        ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_minMatch, SHORTEST_MATCH);
        ZSTD_CCtx_setParameter(codec->compressor, ZSTD_c_dictIDFlag, 0);
        pthread_setspecific(codec_key, codec);
    }
    return codec;
}

static struct dictionary *load(struct txn *txn, uint32_t id)
{
    struct number_key key;
    struct span content;
    if (!table_get(txn, TABLE_DICTIONARIES, number_key(&key, id), &content))
        return NULL;
    ZSTD_DDict *for_reading = ZSTD_createDDict(content.data, content.length);
    if (!for_reading)
        return NULL;
    struct dictionary *dictionary = must_calloc(1, sizeof *dictionary);
    static _Atomic uint64_t serials;
    *dictionary = (struct dictionary){.id = id, .for_reading = for_reading, .serial = ++serials};
    buffer_add_span(&dictionary->content, content);
    return dictionary;
}

static struct dictionary *dictionary_at(struct txn *txn, uint64_t id)
{
    struct store *store = txn->store;
    if (!id || id > MOST_DICTIONARIES)
        return NULL;
    pthread_mutex_lock(&store->dictionary_lock);
    if (id >= store->dictionary_count)
        store->dictionaries = must_realloc(store->dictionaries, (id + 1) * sizeof(void *));
    while (store->dictionary_count <= id)
        store->dictionaries[store->dictionary_count++] = NULL;
    if (!store->dictionaries[id])
        store->dictionaries[id] = load(txn, (uint32_t)id);
    struct dictionary *dictionary = store->dictionaries[id];

    pthread_mutex_unlock(&store->dictionary_lock);
    return dictionary;
}

void dictionaries_free(struct store *store)
{
    for (size_t i = 0; i < store->dictionary_count; i++) {
        struct dictionary *dictionary = store->dictionaries[i];
        if (!dictionary)
            continue;
        ZSTD_freeDDict(dictionary->for_reading);

        buffer_free(&dictionary->content);
        free(dictionary);
    }
    free(store->dictionaries);
}

struct dictionary *dictionary_find(struct txn *txn, const char *source, const char *prefix)
{
    struct buffer name = {0};
    buffer_printf(&name, DICTIONARY_NAME "%s/%s", source, prefix);
    uint64_t id = meta_number(txn, buffer_text(&name));
    buffer_free(&name);
    return dictionary_at(txn, id);
}

/* Whole samples serve as the content. Searching for the best pieces takes many times as long. */
static bool train(const struct span *samples, size_t count, struct buffer *dictionary)
{
    struct buffer joined = {0};
    size_t sizes[MOST_SAMPLES];
    size_t used = size_min(count, MOST_SAMPLES);
    size_t content_size = 0;
    size_t content_count = 0;
    for (size_t i = 0; i < used; i++) {
        struct span sample = samples[i * count / used];
        sizes[i] = size_min(sample.length, LONGEST_SAMPLE);
        buffer_add_bytes(&joined, sample.data, sizes[i]);
        if (joined.length <= DICTIONARY_SIZE && i < used / 4) {
            content_size = joined.length;
            content_count = i + 1;
        }
    }
    size_t room = DICTIONARY_SIZE + LONGEST_SAMPLE;
    size_t size = ZDICT_finalizeDictionary(
        buffer_reserve(dictionary, room), room, buffer_text(&joined), content_size,
        joined.data + content_size, sizes + content_count, (unsigned)(used - content_count),
        (ZDICT_params_t){.compressionLevel = LEVEL});
    buffer_free(&joined);
    dictionary->length = ZDICT_isError(size) ? 0 : size;
    return dictionary->length > 0;
}

struct dictionary *dictionary_train(struct store *store, const char *source, const char *prefix,
                                    const struct span *samples, size_t count)
{
    struct buffer content = {0};
    struct buffer name = {0};
    if (train(samples, count, &content)) {
        struct txn *txn = txn_write(store);
        uint64_t id = meta_next_number(txn, "dictionaries");
        struct number_key key;
        buffer_printf(&name, DICTIONARY_NAME "%s/%s", source, prefix);
        table_put(txn, TABLE_DICTIONARIES, number_key(&key, (uint32_t)id), buffer_span(&content));
        meta_set_number(txn, buffer_text(&name), id);
        txn_commit(txn, NULL);
    }
    buffer_free(&content);
    buffer_free(&name);
    struct txn *txn = txn_read(store);
    struct dictionary *dictionary = dictionary_find(txn, source, prefix);
    txn_end(txn, NULL);
    return dictionary;
}

struct span fragment_compress(struct dictionary *dictionary, struct span xml, struct arena *arena)
{
    struct codec *codec = thread_codec();
    struct buffer *output = &codec->output;
    output->length = 0;
    pack_number(output, dictionary ? dictionary->id : 0);
    size_t room = ZSTD_compressBound(xml.length);
    uint64_t serial = dictionary ? dictionary->serial : 0;
    if (codec->loaded_serial != serial)
        ZSTD_CCtx_loadDictionary(codec->compressor, serial ? dictionary->content.data : NULL,
                                 serial ? dictionary->content.length : 0);
    codec->loaded_serial = serial;
    size_t size =
        ZSTD_compress2(codec->compressor, buffer_reserve(output, room), room, xml.data, xml.length);
    if (ZSTD_isError(size))
        out_of_memory(); /* with room for the worst case, nothing else can fail */
    output->length += size;
    struct span stored = arena_span(arena, buffer_span(output));
    if (output->capacity > DICTIONARY_SIZE)
        buffer_free(output);
    return stored;
}

bool fragment_expand(struct txn *txn, struct span stored, struct buffer *out)
{
    struct unpacker in = {.rest = stored};
    uint64_t id = unpack_number(&in);
    struct dictionary *dictionary = dictionary_at(txn, id);
    unsigned long long size = ZSTD_getFrameContentSize(in.rest.data, in.rest.length);
    if ((id && !dictionary) || size > LONGEST_FRAGMENT)
        return false;
    size_t made = ZSTD_decompress_usingDDict(thread_codec()->expander, buffer_reserve(out, size),
                                             size, in.rest.data, in.rest.length,
                                             dictionary ? dictionary->for_reading : NULL);
    out->length += made == size ? made : 0;
    return made == size;
}

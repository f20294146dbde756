#include "store/vocabulary.h"

#include "base/pack.h"
#include "store/classes.h"
#include "store/term_rows.h"

struct writer {
    struct txn *txn;
    const char *name;
    struct buffer key, value;
};

bool vocabulary_get(struct txn *txn, const char *name, struct vocabulary *vocabulary)
{
    struct unpacker in = {0};
    bool found = table_get(txn, TABLE_VOCABULARIES, span_of(name), &in.rest);
    vocabulary->serial = unpack_number(&in);
    vocabulary->term_count = (uint32_t)unpack_number(&in);
    vocabulary->depth = (uint32_t)unpack_number(&in);
    return found;
}

uint64_t vocabulary_serial(struct txn *txn, const char *name)
{
    struct vocabulary vocabulary;
    vocabulary_get(txn, name, &vocabulary);
    return vocabulary.serial;
}

bool vocabulary_find_term(struct txn *txn, const char *name, struct span value, struct span *term)
{
    struct class_entry entry;
    struct buffer key = {0};
    bool found = class_find(txn, name, value, &entry);
    if (!found) {
        uint32_t number = term_row_number(txn, term_row_of_text(&key, name, ROW_SYNONYM, value));
        found = class_get(txn, name, number, &entry);
    }
    if (found)
        *term = entry.notation;
    buffer_free(&key);
    return found;
}

static void put_number(struct writer *writer, struct span key, uint32_t number)
{
    struct number_key value;
    table_put(writer->txn, TABLE_TERMS, key, number_key(&value, number));
}

static void put_child(struct writer *writer, uint32_t parent, uint32_t child)
{
    term_row_of_number(&writer->key, writer->name, ROW_CHILD, parent);
    pack_fixed(&writer->key, child, sizeof child);
    table_put(writer->txn, TABLE_TERMS, buffer_span(&writer->key), span_of(""));
}

static void put_synonym(struct writer *writer, struct span text, uint32_t number)
{
    struct span key = term_row_of_text(&writer->key, writer->name, ROW_SYNONYM, text);
    struct span holder;
    bool is_shared =
        table_get(writer->txn, TABLE_TERMS, key, &holder) && key_to_number(holder) != number;
    put_number(writer, key, is_shared ? 0 : number);
}

/* False if an earlier term folds alike. */
static bool put_notation(struct writer *writer, struct span term, uint32_t number)
{
    struct span key = term_row_of_text(&writer->key, writer->name, ROW_NOTATION, term);
    bool is_first = !term_row_number(writer->txn, key);
    if (!is_first)
        key = term_row_of_text(&writer->key, writer->name, ROW_EXACT, term);
    put_number(writer, key, number);
    return is_first;
}

static bool put_topic(struct writer *writer, const struct topic *topic)
{
    writer->value.length = 0;
    pack_span(&writer->value, topic_term(topic));
    pack_span(&writer->value, topic->notation.length ? topic->label : span_of(""));
    for (const struct topic_link *link = topic->parents; link; link = link->next) {
        pack_fixed(&writer->value, link->parent->number, sizeof topic->number);
        put_child(writer, link->parent->number, topic->number);
    }
    if (!topic->parents)
        put_child(writer, CLASS_TOP, topic->number);
    table_put(writer->txn, TABLE_TERMS,
              term_row_of_number(&writer->key, writer->name, ROW_CLASS, topic->number),
              buffer_span(&writer->value));
    if (topic->notation.length && topic->label.length)
        put_synonym(writer, topic->label, topic->number);
    for (const struct topic_name *name = topic->synonyms; name; name = name->next)
        put_synonym(writer, name->text, topic->number);
    return put_notation(writer, topic_term(topic), topic->number);
}

static void finish(struct writer *writer, struct vocabulary vocabulary)
{
    writer->value.length = 0;
    pack_number(&writer->value, vocabulary.serial);
    pack_number(&writer->value, vocabulary.term_count);
    pack_number(&writer->value, vocabulary.depth);
    table_put(writer->txn, TABLE_VOCABULARIES, span_of(writer->name), buffer_span(&writer->value));
    buffer_free(&writer->key);
    buffer_free(&writer->value);
}

void vocabulary_add_term(struct txn *txn, const char *name, struct span value)
{
    struct span known;
    if (!value.length || vocabulary_find_term(txn, name, value, &known))
        return;
    struct vocabulary vocabulary;
    if (!vocabulary_get(txn, name, &vocabulary))
        vocabulary.depth = 1;
    struct buffer copy = {0}; /* the value may be lent by the transaction */
    buffer_add_span(&copy, value);
    struct writer writer = {.txn = txn, .name = name};
    put_topic(&writer,
              &(struct topic){.label = buffer_span(&copy), .number = ++vocabulary.term_count});
    finish(&writer, vocabulary);
    buffer_free(&copy);
}

const struct topic *vocabulary_replace(struct txn *txn, const char *name,
                                       const struct outline *outline)
{
    const struct topic *double_term = NULL;
    struct writer writer = {.txn = txn, .name = name};
    table_delete_all(txn, TABLE_TERMS, name_key(name));
    for (size_t i = 0; i < outline->term_count; i++) {
        if (!put_topic(&writer, outline->terms[i]) && !double_term)
            double_term = outline->terms[i];
    }
    finish(&writer, (struct vocabulary){meta_next_number(txn, "vocabularies"),
                                        (uint32_t)outline->term_count, outline->depth});
    return double_term;
}

void vocabulary_remove(struct txn *txn, const char *name)
{
    table_delete_all(txn, TABLE_TERMS, name_key(name));
    table_delete(txn, TABLE_VOCABULARIES, span_of(name));
    meta_next_number(txn, "vocabularies");
}

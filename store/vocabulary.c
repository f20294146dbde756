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

static bool put_concept(struct writer *writer, const struct concept *concept)
{
    writer->value.length = 0;
    pack_span(&writer->value, concept_term(concept));
    pack_span(&writer->value, concept->notation.length ? concept->label : span_of(""));
    for (const struct concept_link *link = concept->parents; link; link = link->next) {
        pack_fixed(&writer->value, link->parent->number, sizeof concept->number);
        put_child(writer, link->parent->number, concept->number);
    }
    if (!concept->parents)
        put_child(writer, CLASS_TOP, concept->number);
    table_put(writer->txn, TABLE_TERMS,
              term_row_of_number(&writer->key, writer->name, ROW_CLASS, concept->number),
              buffer_span(&writer->value));
    if (concept->notation.length && concept->label.length)
        put_synonym(writer, concept->label, concept->number);
    for (const struct concept_name *name = concept->synonyms; name; name = name->next)
        put_synonym(writer, name->text, concept->number);
    return put_notation(writer, concept_term(concept), concept->number);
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
    put_concept(&writer,
                &(struct concept){.label = buffer_span(&copy), .number = ++vocabulary.term_count});
    finish(&writer, vocabulary);
    buffer_free(&copy);
}

const struct concept *vocabulary_replace(struct txn *txn, const char *name,
                                         const struct outline *outline)
{
    const struct concept *double_term = NULL;
    struct writer writer = {.txn = txn, .name = name};
    table_delete_all(txn, TABLE_TERMS, name_key(name));
    for (size_t i = 0; i < outline->term_count; i++) {
        if (!put_concept(&writer, outline->terms[i]) && !double_term)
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

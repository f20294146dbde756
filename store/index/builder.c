#include "store/index/builder.h"

#include "base/memory.h"
#include "metamodel/text/fold.h"
#include "store/index/column.h"
#include "store/index/postings_writer.h"
#include "store/index/term.h"

struct indexed_field {
    char code[LONGEST_FIELD_NAME];
    size_t code_length;
    uint32_t place, next_position; /* in the record that last had this field */
    struct column_writer column;
};

struct builder {
    struct postings_writer postings;
    struct keyset field_names;
    struct indexed_field *fields;
    size_t field_capacity;
    uint32_t place, indexed;
    struct buffer words, key, term;
};

struct builder *builder_new(void)
{
    return must_calloc(1, sizeof(struct builder));
}

static void forget_fields(struct builder *builder)
{
    for (size_t i = 0; i < builder->field_names.count; i++)
        column_writer_free(&builder->fields[i].column);
    keyset_clear(&builder->field_names);
}

void builder_free(struct builder *builder)
{
    if (!builder)
        return;
    forget_fields(builder);
    postings_writer_free(&builder->postings);
    keyset_free(&builder->field_names);
    buffer_free(&builder->words);
    buffer_free(&builder->key);
    buffer_free(&builder->term);
    free(builder->fields);
    free(builder);
}

static struct indexed_field *field_named(struct builder *builder, const char *name)
{
    size_t count = builder->field_names.count;
    size_t number = keyset_add(&builder->field_names, span_of(name));
    builder->fields = array_reserve(builder->fields, &builder->field_capacity, count + 1,
                                    sizeof *builder->fields);
    struct indexed_field *field = &builder->fields[number];
    if (number == count) {
        builder->term.length = 0;
        term_add_field(&builder->term, name);
        *field = (struct indexed_field){.code_length =
                                            size_min(builder->term.length, sizeof field->code)};
        memcpy(field->code, builder->term.data, field->code_length);
    }
    if (field->place != builder->place)
        field->next_position = 0;
    field->place = builder->place;
    return field;
}

static void add_words(struct builder *builder, struct indexed_field *field, struct span value)
{
    struct buffer *term = &builder->postings.pending;
    builder->words.length = 0;
    fold_words(&builder->words, value);
    const char *at = builder->words.data;
    for (size_t left = builder->words.length; left;) {
        struct span word = {at, (size_t)((const char *)rawmemchr(at, ' ') - at)};
        term_of_word(term, word, NULL);
        buffer_add_bytes(term, field->code, field->code_length);
        postings_writer_add(&builder->postings, builder->place, field->next_position++);
        at += word.length + 1;
        left -= word.length + 1;
    }
    field->next_position++; /* the gap keeps phrases within one value */
}

static void add_value(struct builder *builder, const struct field *traits, struct span value)
{
    struct indexed_field *field = field_named(builder, traits->name);
    if (traits->type != FIELD_CLASS && !is_own_field(traits->name))
        add_words(builder, field, value);
    builder->key.length = 0;
    bool needs_key = traits->type != FIELD_TEXT || field_has_column(traits);
    if (!needs_key || !index_key(traits, value, &builder->key))
        return;
    if (traits->type != FIELD_TEXT) {
        term_of_value(&builder->postings.pending, traits->name, buffer_span(&builder->key));
        postings_writer_add(&builder->postings, builder->place, 0);
    }
    if (field_has_column(traits))
        column_writer_add(&field->column, traits, builder->place, buffer_span(&builder->key),
                          value);
}

static void add_own_value(void *builder, const char *name, struct span value)
{
    struct field field = {
        .name = name, .type = FIELD_KEYWORD, .is_facet = !text_equal(name, FIELD_LINK)};
    add_value(builder, &field, value);
}

void version_each_value(const struct version *version,
                        void (*visit)(void *context, const char *field, struct span value),
                        void *context)
{
    visit(context, FIELD_SOURCE, span_of(version->source));
    visit(context, FIELD_PREFIX, span_of(version->prefix));
    struct span rest = span_of(version->sets);
    struct span before = span_of("");
    for (struct span spec; span_split(&rest, ' ', &spec); before = spec) {
        for (size_t length = 1; length <= spec.length; length++) {
            struct span above = {spec.data, length};
            bool is_known = span_starts_with(before, above) &&
                            (before.length == length || before.data[length] == ':');
            if ((length == spec.length || spec.data[length] == ':') && !is_known)
                visit(context, FIELD_SET, above);
        }
    }
    rest = span_of(version_is(version, VERSION_DELETED) ? "" : version->attachments);
    for (struct span line; span_split(&rest, '\n', &line);)
        visit(context, FIELD_LINK, line);
}

void builder_add(struct builder *builder, uint32_t place, const struct version *version,
                 const struct tuples *tuples)
{
    builder->place = place;
    builder->indexed++;
    version_each_value(version, add_own_value, builder);
    for (size_t i = 0; i < tuples->count; i++)
        add_value(builder, &tuples->items[i].field, tuples->items[i].value);
}

void builder_finish(struct builder *builder, struct segment_rows *rows)
{
    postings_writer_finish(&builder->postings, rows);
    uint32_t *order = keyset_sorted(&builder->field_names);
    for (size_t i = 0; i < builder->field_names.count; i++)
        column_writer_finish(&builder->fields[order[i]].column,
                             keyset_key(&builder->field_names, order[i]), rows);
    free(order);
    forget_fields(builder);
    rows->indexed = builder->indexed;
    builder->indexed = 0;
}

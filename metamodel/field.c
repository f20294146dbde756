#include "metamodel/field.h"

#include "base/memory.h"

const char *const field_type_names[] = {"text", "keyword", "date", "number", "uri", "class", NULL};
const char *const field_scheme_names[] = {"none", "language", "identifier", NULL};

void tuples_add(struct tuples *tuples, const struct tuple *tuple)
{
    tuples->items =
        array_reserve(tuples->items, &tuples->capacity, tuples->count + 1, sizeof *tuple);
    tuples->items[tuples->count++] = *tuple;
}

struct span tuples_first(const struct tuples *tuples, const char *name)
{
    for (size_t i = 0; i < tuples->count; i++) {
        if (text_equal(tuples->items[i].field.name, name))
            return tuples->items[i].value;
    }
    return span_of("");
}

void tuples_clear(struct tuples *tuples)
{
    tuples->count = 0;
    arena_reset(&tuples->arena);
}

void tuples_free(struct tuples *tuples)
{
    free(tuples->items);
    arena_free(&tuples->arena);
    *tuples = (struct tuples){0};
}

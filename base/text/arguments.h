/* The arguments of a query string or a form, with their order, repeats and empty values. */
#pragma once

#include "base/arena.h"

enum { MOST_ARGUMENTS = 1000 };

/* A zeroed struct is an empty list. Names and values may hold any bytes; a NUL follows each. */
struct arguments {
    struct argument {
        struct span name, value;
    } * items;
    size_t count;
};

/* Adds those of "a=1&b=2". False, once the list is full, if there are more. */
bool arguments_parse(struct arguments *arguments, struct span encoded, struct arena *arena);
void arguments_add(struct arguments *arguments, struct span name, struct span value,
                   struct arena *arena);

/* The first of that name, or NULL. */
const struct argument *arguments_find(const struct arguments *arguments, const char *name);
const char *arguments_text(const struct arguments *arguments, const char *name);

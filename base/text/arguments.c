#include "base/text/arguments.h"

#include "base/text/escape.h"

static struct span decode(struct span encoded, struct buffer *out)
{
    out->length = 0;
    for (struct span rest = encoded, piece; span_split(&rest, '+', &piece);) {
        unescape_percent(out, piece);
        if (piece.data + piece.length < encoded.data + encoded.length)
            buffer_add_char(out, ' ');
    }
    return buffer_span(out);
}

void arguments_add(struct arguments *arguments, struct span name, struct span value,
                   struct arena *arena)
{
    arguments->items =
        arena_extend(arena, arguments->items, arguments->count, sizeof *arguments->items);
    arguments->items[arguments->count++] =
        (struct argument){arena_span(arena, name), arena_span(arena, value)};
}

bool arguments_parse(struct arguments *arguments, struct span encoded, struct arena *arena)
{
    struct buffer name_bytes = {0};
    struct buffer value_bytes = {0};
    for (struct span pair, name;
         arguments->count < MOST_ARGUMENTS && span_split(&encoded, '&', &pair);) {
        if (span_split(&pair, '=', &name))
            arguments_add(arguments, decode(name, &name_bytes), decode(pair, &value_bytes), arena);
    }
    buffer_free(&name_bytes);
    buffer_free(&value_bytes);
    return !encoded.length;
}

const struct argument *arguments_find(const struct arguments *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->count; i++) {
        if (span_is(arguments->items[i].name, name))
            return &arguments->items[i];
    }
    return NULL;
}

const char *arguments_text(const struct arguments *arguments, const char *name)
{
    const struct argument *argument = arguments_find(arguments, name);
    return argument ? argument->value.data : NULL;
}

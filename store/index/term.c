#include "store/index/term.h"

#include "metamodel/dublin_core.h"
#include "metamodel/text/key.h"
#include "store/log/version.h"

void term_add_field(struct buffer *out, const char *name)
{
    size_t number = dublin_core_number(name);
    if (number)
        buffer_add_char(out, (char)number);
    else
        buffer_add(out, name);
}

void term_add_part(struct buffer *out, struct span part)
{
    if (part.length <= LONGEST_TERM_PART) {
        buffer_add_span(out, part);
        return;
    }
    struct content_hash hash = content_hash_of(part);
    buffer_add_bytes(out, part.data, LONGEST_TERM_PART);
    for (size_t i = 0; i < sizeof hash.bytes; i++)
        buffer_add_char(out, (char)(hash.bytes[i] | 1)); /* never NUL */
}

void term_of_word(struct buffer *out, struct span word, const char *field)
{
    buffer_add_char(out, 'w');
    term_add_part(out, word);
    buffer_add_char(out, '\0');
    if (field)
        term_add_field(out, field);
}

void term_of_value(struct buffer *out, const char *field, struct span key)
{
    buffer_add_char(out, 'v');
    term_add_field(out, field);
    buffer_add_char(out, '\0');
    term_add_part(out, key);
}

struct span term_word(struct span term)
{
    return (struct span){term.data + 1, strnlen(term.data + 1, term.length - 1)};
}

struct span term_word_field(struct span term)
{
    size_t start = term_word(term).length + 2;
    return span_from(term, start < term.length ? start : term.length);
}

bool index_key(const struct field *field, struct span value, struct buffer *out)
{
    if (!is_own_field(field->name))
        return value_key(field, value, out);
    buffer_add_span(out, value);
    return true;
}

#include "metamodel/text/key.h"

#include "base/pack.h"
#include "metamodel/text/fold.h"
#include "metamodel/text/schemes.h"

#include <math.h>
#include <stdlib.h>

enum { MOMENT_WIDTH = 5, LONGEST_NUMBER = 48 };

/* Lifts every moment since the year 1 above zero. */
static const int64_t moment_offset = (int64_t)1 << 36;
static const uint64_t sign_bit = (uint64_t)1 << 63;

static bool add_date_key(struct span value, struct buffer *out)
{
    struct period period;
    if (!period_parse(value, &period))
        return false;
    pack_fixed(out, (uint64_t)(period.first + moment_offset), MOMENT_WIDTH);
    pack_fixed(out, (uint64_t)(period.last - period.first), MOMENT_WIDTH);
    return true;
}

struct period key_period(struct span date_key)
{
    struct unpacker in = {.rest = date_key};
    int64_t first = (int64_t)unpack_fixed(&in, MOMENT_WIDTH) - moment_offset;
    return (struct period){first, first + (int64_t)unpack_fixed(&in, MOMENT_WIDTH)};
}

/* A comma is a decimal mark unless three digits follow it: 1,234 has two readings. */
static bool read_number(struct span value, double *number)
{
    char text[LONGEST_NUMBER + 1] = {0};
    if (!value.length || value.length > LONGEST_NUMBER)
        return false;
    memcpy(text, value.data, value.length);
    char *comma = strchr(text, ',');
    if (comma && strlen(comma + 1) != 3)
        *comma = '.';
    char *end;
    *number = strtod(text, &end) + 0.0; /* the sum turns -0 into 0 */
    return strspn(text, "0123456789+-.eE") == value.length && !*end && isfinite(*number);
}

static bool add_number_key(struct span value, struct buffer *out)
{
    double number;
    uint64_t bits;
    if (!read_number(value, &number))
        return false;
    memcpy(&bits, &number, sizeof bits);
    pack_fixed(out, bits & sign_bit ? ~bits : bits | sign_bit, sizeof bits);
    return true;
}

double key_number(struct span number_key)
{
    struct unpacker in = {.rest = number_key};
    uint64_t bits = unpack_fixed(&in, sizeof bits);
    bits = bits & sign_bit ? bits & ~sign_bit : ~bits;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

bool value_key(const struct field *field, struct span value, struct buffer *out)
{
    if (field->type == FIELD_DATE)
        return add_date_key(value, out);
    if (field->type == FIELD_NUMBER)
        return add_number_key(value, out);
    size_t start = out->length;
    fold_text(out, value);
    if (field->scheme == SCHEME_LANGUAGE)
        normalise_language(out, start);
    else if (field->scheme == SCHEME_IDENTIFIER)
        normalise_identifier(out, start);
    return true;
}

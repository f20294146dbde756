#include "store/log/packed_tuples.h"

#include "base/pack.h"
#include "base/text/escape.h"
#include "metamodel/dublin_core.h"

/* A tuple's first byte. Its low bits are a Dublin Core name's number, or one of the first two. */
enum {
    FIELD_NAMED = 0,
    FIELD_AS_BEFORE = 31,
    FIELD_MASK = 31,
    HAS_GROUP = 32,
    VALUE_IN_XML = 64,
    VALUE_ESCAPED = 128, /* in the XML, but with references or other white space */
};

enum { FINGERPRINT_WIDTH = 8, SCHEME_SHIFT = 3, IS_FACET = 64, IS_SORT_KEY = 128 };

static void read_escaped(struct span spelled, struct buffer *value)
{
    struct buffer plain = {0};
    unescape_xml(&plain, spelled);
    buffer_add_collapsed(value, buffer_span(&plain));
    buffer_free(&plain);
}

static unsigned value_form(const struct tuple *tuple, struct span xml)
{
    if (tuple->spelled.end <= tuple->spelled.start || tuple->spelled.end > xml.length)
        return 0;
    struct span spelled = {xml.data + tuple->spelled.start,
                           tuple->spelled.end - tuple->spelled.start};
    if (span_equal(spelled, tuple->value))
        return VALUE_IN_XML;
    struct buffer value = {0};
    read_escaped(spelled, &value);
    bool is_same = span_equal(buffer_span(&value), tuple->value);
    buffer_free(&value);
    return is_same ? VALUE_IN_XML | VALUE_ESCAPED : 0;
}

static void pack_field(struct buffer *out, const struct field *field, size_t code)
{
    buffer_add_char(out, (char)(field->type | field->scheme << SCHEME_SHIFT |
                                (field->is_facet ? IS_FACET : 0) |
                                (field->is_sort_key ? IS_SORT_KEY : 0)));
    if (code == FIELD_NAMED)
        pack_text(out, field->name);
}

void tuples_pack(struct buffer *out, const struct tuples *tuples, struct span xml)
{
    pack_fixed(out, tuples->fingerprint, FINGERPRINT_WIDTH);
    uint32_t place = 0;
    for (size_t i = 0; i < tuples->count; i++) {
        const struct tuple *tuple = &tuples->items[i];
        bool is_as_before = i && field_equal(&tuple->field, &tuple[-1].field);
        size_t code = is_as_before ? FIELD_AS_BEFORE : dublin_core_number(tuple->field.name);
        unsigned form = value_form(tuple, xml);
        buffer_add_char(out, (char)(code | form | (tuple->group.length ? HAS_GROUP : 0)));
        if (!is_as_before)
            pack_field(out, &tuple->field, code);
        if (tuple->group.length)
            pack_span(out, tuple->group);
        if (!form) {
            pack_span(out, tuple->value);
            continue;
        }
        uint64_t start = tuple->spelled.start;
        pack_number(out, start >= place ? (start - place) * 2 : (place - start) * 2 + 1);
        pack_number(out, tuple->spelled.end - start);
        place = tuple->spelled.end;
    }
}

static void unpack_field(struct unpacker *in, unsigned code, struct field *field)
{
    unsigned traits = (unsigned)unpack_fixed(in, 1);
    *field = (struct field){.type = traits & 7,
                            .scheme = traits >> SCHEME_SHIFT & 7,
                            .is_facet = traits & IS_FACET,
                            .is_sort_key = traits & IS_SORT_KEY};
    bool is_numbered = code != FIELD_NAMED && code <= DUBLIN_CORE_COUNT;
    field->name = is_numbered ? dublin_core_names[code - 1] : unpack_text(in);
    in->damaged |=
        field->type > FIELD_CLASS || (!is_numbered && strlen(field->name) > LONGEST_FIELD_NAME);
}

static struct xml_range unpack_range(struct unpacker *in, uint32_t place, size_t xml_length)
{
    uint64_t distance = unpack_number(in);
    uint64_t start = distance % 2 ? place - distance / 2 : place + distance / 2;
    uint64_t length = unpack_number(in);
    in->damaged |= start > xml_length || length > xml_length - start;
    return in->damaged ? (struct xml_range){0}
                       : (struct xml_range){(uint32_t)start, (uint32_t)(start + length)};
}

bool tuples_unpack(struct span packed, struct span xml, struct tuples *tuples)
{
    struct unpacker in = {.rest = packed};
    struct tuple tuple = {.field.name = ""};
    uint32_t place = 0;
    tuples_clear(tuples);
    tuples->fingerprint = packed.length ? unpack_fixed(&in, FINGERPRINT_WIDTH) : 0;
    while (in.rest.length && !in.damaged) {
        unsigned head = (unsigned)unpack_fixed(&in, 1);
        if ((head & FIELD_MASK) != FIELD_AS_BEFORE)
            unpack_field(&in, head & FIELD_MASK, &tuple.field);
        tuple.group = head & HAS_GROUP ? unpack_span(&in) : span_of("");
        if (head & VALUE_IN_XML) {
            tuple.spelled = unpack_range(&in, place, xml.length);
            place = tuple.spelled.end;
            tuple.value =
                (struct span){xml.data + tuple.spelled.start, place - tuple.spelled.start};
        } else {
            tuple.spelled = (struct xml_range){0};
            tuple.value = unpack_span(&in);
        }
        if (head & VALUE_ESCAPED) {
            struct buffer value = {0};
            read_escaped(tuple.value, &value);
            tuple.value = arena_span(&tuples->arena, buffer_span(&value));
            buffer_free(&value);
        }
        if (!in.damaged)
            tuples_add(tuples, &tuple);
    }
    return !in.damaged;
}

uint64_t tuples_fingerprint(struct span packed)
{
    struct unpacker in = {.rest = packed};
    return unpack_fixed(&in, FINGERPRINT_WIDTH);
}

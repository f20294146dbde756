#include "reader/mend.h"

#include "base/memory.h"
#include "base/text/encoding.h"
#include "base/text/escape.h"
#include "base/text/utf8.h"
#include "base/xml/fragment.h"

#include <libxml/HTMLparser.h>
#include <stdio.h>
#include <strings.h>

#define UTF8_MARK "\xEF\xBB\xBF"

enum {
    LONGEST_REFERENCE = 32,
    FIRST_HIGH = 0xD800,
    FIRST_LOW = 0xDC00,
    AFTER_LOW = 0xE000,
    NO_CHARACTER = 0x110000
};
enum { DECLARATION_WITHIN = 4096, LONGEST_DECLARATION = 200 };

const char usual_namespaces[] =
    " xmlns:xsi='" XSI_NAMESPACE "' xmlns:xlink='http://www.w3.org/1999/xlink'"
    " xmlns:oai='" OAI_NAMESPACE "' xmlns:oai_dc='" OAI_NAMESPACE "oai_dc/'"
    " xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:dcterms='http://purl.org/dc/terms/'"
    " xmlns:dct='http://purl.org/dc/terms/' xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'"
    " xmlns:marc='http://www.loc.gov/MARC21/slim' xmlns:mods='http://www.loc.gov/mods/v3'"
    " xmlns:mets='http://www.loc.gov/METS/'";

struct mender {
    struct span rest, doctype;
    struct buffer *out;
    bool met[FAULT_COUNT];
};

static bool comes(const struct mender *mender, const char *text)
{
    return span_starts_with(mender->rest, span_of(text));
}

static void copy(struct mender *mender, size_t length)
{
    buffer_add_bytes(mender->out, mender->rest.data, length);
    mender->rest = span_from(mender->rest, length);
}

static void drop(struct mender *mender, size_t length, enum fault fault)
{
    mender->rest = span_from(mender->rest, length);
    mender->met[fault] = true;
}

static bool is_pair(uint32_t high, uint32_t low)
{
    return high >= FIRST_HIGH && high < FIRST_LOW && low >= FIRST_LOW && low < AFTER_LOW;
}

static void add_pair(struct mender *mender, uint32_t high, uint32_t low, size_t length)
{
    buffer_add_character(mender->out, 0x10000 + ((high - FIRST_HIGH) << 10) + (low - FIRST_LOW));
    drop(mender, length, FAULT_SURROGATES);
}

/* A surrogate that was encoded as if it were a character; 0 if there is none. */
static uint32_t encoded_surrogate(struct span text, size_t at)
{
    const unsigned char *bytes = (const unsigned char *)text.data + size_min(at, text.length);
    if (at + 3 > text.length || bytes[0] != 0xED || (bytes[1] & 0xE0) != 0xA0 ||
        (bytes[2] & 0xC0) != 0x80)
        return 0;
    return 0xD000U | (bytes[1] & 0x3FU) << 6 | (bytes[2] & 0x3FU);
}

static void mend_character(struct mender *mender)
{
    uint32_t character;
    size_t length = utf8_decode(mender->rest, &character);
    if (length && is_xml_character(character)) {
        copy(mender, length);
    } else if (length) {
        drop(mender, length, FAULT_CONTROL_CHARACTERS);
    } else if (is_pair(encoded_surrogate(mender->rest, 0), encoded_surrogate(mender->rest, 3))) {
        add_pair(mender, encoded_surrogate(mender->rest, 0), encoded_surrogate(mender->rest, 3), 6);
    } else {
        buffer_add_character(mender->out,
                             windows_1252_character((unsigned char)mender->rest.data[0]));
        drop(mender, 1, FAULT_STRAY_BYTES);
    }
}

/* The length of the numeric reference that `text` starts with, or 0. */
static size_t read_number(struct span text, uint32_t *character)
{
    if (!span_starts_with(text, span_of("&#")) || text.length < 4)
        return 0;
    uint32_t base = to_lower(text.data[2]) == 'x' ? 16 : 10;
    size_t first = base == 16 ? 3 : 2;
    size_t at = first;
    for (*character = 0; at < text.length && (uint32_t)hex_value(text.data[at]) < base; at++)
        *character = (uint32_t)size_min(*character * base + (uint32_t)hex_value(text.data[at]),
                                        NO_CHARACTER);
    return at > first && at < text.length && text.data[at] == ';' ? at + 1 : 0;
}

static bool mend_number(struct mender *mender)
{
    uint32_t character;
    uint32_t next = 0;
    size_t length = read_number(mender->rest, &character);
    if (!length)
        return false;
    size_t next_length = read_number(span_from(mender->rest, length), &next);
    if (next_length && is_pair(character, next)) {
        add_pair(mender, character, next, length + next_length);
    } else if (character == NO_CHARACTER || !is_xml_character(character)) {
        drop(mender, length, FAULT_CONTROL_CHARACTERS);
    } else if (mender->rest.data[2] == 'X') {
        buffer_printf(mender->out, "&#%u;", character);
        drop(mender, length, FAULT_HTML_ENTITIES);
    } else {
        copy(mender, length);
    }
    return true;
}

static bool is_declared(struct span doctype, const char *name)
{
    char declaration[LONGEST_REFERENCE + 16];
    for (const char *quote = "\"'"; *quote && doctype.length; quote++) {
        snprintf(declaration, sizeof declaration, "<!ENTITY %s %c", name, *quote);
        if (span_contains(doctype, declaration))
            return true;
    }
    return text_equal(name, "amp") || text_equal(name, "lt") || text_equal(name, "gt") ||
           text_equal(name, "quot") || text_equal(name, "apos");
}

static void mend_reference(struct mender *mender)
{
    if (mend_number(mender))
        return;
    char name[LONGEST_REFERENCE + 1] = {0};
    struct span after = span_from(mender->rest, 1);
    const char *end = memchr(after.data, ';', size_min(after.length, LONGEST_REFERENCE));
    size_t length = end ? strnlen(after.data, (size_t)(end - after.data)) : 0;
    if (end && after.data + length == end)
        memcpy(name, after.data, length);
    if (*name && is_declared(mender->doctype, name)) {
        copy(mender, length + 2);
        return;
    }
    const htmlEntityDesc *entity = *name ? htmlEntityLookup((const xmlChar *)name) : NULL;
    buffer_printf(mender->out, "&#%u;", entity ? entity->value : '&');
    drop(mender, entity ? length + 2 : 1, FAULT_HTML_ENTITIES);
}

/* Within a comment, CDATA section or instruction, only characters can be wrong. */
static void mend_until(struct mender *mender, size_t opening_length, const char *end)
{
    copy(mender, opening_length);
    while (mender->rest.length && !comes(mender, end))
        mend_character(mender);
}

/* The length of the XML declaration that `text` starts with, or 0. */
static size_t declaration_length(struct span text)
{
    if (text.length < 8 || strncasecmp(text.data, "<?xml", 5) != 0 || !is_space(text.data[5]))
        return 0;
    const char *end = memmem(text.data, size_min(text.length, LONGEST_DECLARATION), "?>", 2);
    return end ? (size_t)(end - text.data) + 2 : 0;
}

void mend(struct span text, struct span doctype, struct buffer *out, struct faults *faults)
{
    struct mender mender = {text, doctype, out, {false}};
    while (mender.rest.length) {
        if (mender.rest.data[0] == '&')
            mend_reference(&mender);
        else if (mender.rest.data[0] != '<')
            mend_character(&mender);
        else if (comes(&mender, "<![CDATA["))
            mend_until(&mender, strlen("<![CDATA["), "]]>");
        else if (comes(&mender, "<!--"))
            mend_until(&mender, strlen("<!--"), "-->");
        else if (declaration_length(mender.rest))
            drop(&mender, declaration_length(mender.rest), FAULT_STRAY_OUTPUT);
        else if (comes(&mender, "<?"))
            mend_until(&mender, strlen("<?"), "?>");
        else
            copy(&mender, 1);
    }
    for (size_t i = 0; i < FAULT_COUNT; i++)
        faults->counts[i] += mender.met[i];
}

static void read_declared_encoding(struct span bytes, char *name, size_t size)
{
    const char *start = memmem(bytes.data, size_min(bytes.length, DECLARATION_WITHIN), "<?xml", 5);
    if (!start)
        return;
    struct span declaration = {start,
                               declaration_length(span_from(bytes, (size_t)(start - bytes.data)))};
    const char *key = memmem(declaration.data, declaration.length, "encoding", strlen("encoding"));
    if (!key)
        return;
    const char *value = key + strlen("encoding") + strspn(key + strlen("encoding"), " \t\r\n=\"'");
    memcpy(name, value, size_min(strcspn(value, "\"' ?/"), size - 1));
}

struct span mend_encoding(struct span bytes, struct buffer *converted, struct faults *faults)
{
    size_t mark_length;
    char declared[40] = {0};
    const char *detected = encoding_detect(bytes, &mark_length);
    bytes = span_from(bytes, mark_length);
    if (!detected)
        read_declared_encoding(bytes, declared, sizeof declared);
    const char *encoding = detected ? detected : declared;
    if (!*encoding || strcasecmp(encoding, "UTF-8") == 0)
        return bytes;
    /* A declaration that could be read as ASCII is wrong to name a wide encoding. */
    bool is_impossible = strncasecmp(declared, "UTF", 3) == 0 ||
                         strncasecmp(declared, "UCS", 3) == 0 ||
                         strcasecmp(declared, "unicode") == 0;
    if (!is_impossible && encoding_convert(bytes, encoding, converted))
        return buffer_span(converted);
    faults->counts[FAULT_WRONG_ENCODING]++;
    return bytes;
}

struct span skip_overruled_declaration(struct span bytes)
{
    if (!span_starts_with(bytes, span_of(UTF8_MARK)))
        return bytes;
    bytes = span_from(bytes, strlen(UTF8_MARK));
    return span_from(bytes, declaration_length(bytes));
}

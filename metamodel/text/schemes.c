#include "metamodel/text/schemes.h"

#include "base/embedded.h"
#include "base/keyset.h"
#include "base/memory.h"

#include <pthread.h>

enum { MOST_LANGUAGE_NAMES = 1024, LONGEST_CODE = 13 };

static struct keyset language_names;
static struct span language_codes[MOST_LANGUAGE_NAMES];

/* Each line of the table is a code, then its other spellings. */
static void load_languages(void)
{
    struct span table = embedded_find("metamodel/text/languages.tsv")->content;
    for (struct span line; span_split(&table, '\n', &line);) {
        struct span code = {line.data, 2};
        for (struct span name;
             span_split(&line, '\t', &name) && language_names.count < MOST_LANGUAGE_NAMES;)
            language_codes[keyset_add(&language_names, name)] = code;
    }
}

static void replace(struct buffer *text, size_t start, struct span with)
{
    memmove(text->data + start, with.data, with.length);
    text->length = start + with.length;
}

static bool take(struct span *text, const char *start)
{
    if (!span_starts_with(*text, span_of(start)))
        return false;
    *text = span_from(*text, strlen(start));
    return true;
}

void normalise_language(struct buffer *text, size_t start)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_languages);
    struct span name = span_from(buffer_span(text), start);
    for (size_t length = 2; length <= 3 && length < name.length; length++) {
        if (name.data[length] == '-' || name.data[length] == '_')
            name.length = length;
    }
    size_t number;
    if (keyset_find(&language_names, name, &number))
        replace(text, start, language_codes[number]);
}

static bool find_doi(struct span text, struct span *doi)
{
    if (take(&text, "https://") || take(&text, "http://")) {
        if (!take(&text, "dx."))
            take(&text, "www.");
        if (!span_starts_with(text, span_of("doi.org/")))
            return false;
    }
    if (!take(&text, "doi.org/") && !take(&text, "info:doi/") && !take(&text, "urn:doi:") &&
        !take(&text, "doi:"))
        take(&text, "doi ");
    *doi = span_trim(text);
    return span_starts_with(*doi, span_of("10.")) && span_contains(*doi, "/");
}

/* Gathers the digits of "urn:isbn:3-16-148410-X (pbk.)". */
static size_t gather_digits(struct span text, char digits[LONGEST_CODE])
{
    take(&text, "urn:");
    if (take(&text, "isbn") || take(&text, "issn") || take(&text, "eissn")) {
        if (!take(&text, "-13"))
            take(&text, "-10");
        take(&text, ":");
    }
    size_t count = 0;
    for (size_t i = 0; i < text.length && !strchr("(:;", text.data[i]); i++) {
        char c = text.data[i];
        if ((is_digit(c) || c == 'x') && count < LONGEST_CODE)
            digits[count++] = c;
        else if (c != '-' && c != ' ')
            return 0;
    }
    return count;
}

/* The check of ISBN-10 and ISSN. */
static bool passes_modulo_11(const char *digits, size_t count)
{
    size_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (digits[i] == 'x' && i + 1 < count)
            return false;
        sum += (count - i) * (digits[i] == 'x' ? 10 : (size_t)(digits[i] - '0'));
    }
    return sum % 11 == 0;
}

static char isbn_13_check(const char *digits)
{
    int sum = 0;
    for (int i = 0; i < 12; i++)
        sum += (digits[i] - '0') * (i % 2 ? 3 : 1);
    return (char)('0' + (10 - sum % 10) % 10);
}

void normalise_identifier(struct buffer *text, size_t start)
{
    struct span value = span_from(buffer_span(text), start);
    struct span doi;
    if (find_doi(value, &doi)) {
        replace(text, start, doi);
        return;
    }
    char digits[LONGEST_CODE];
    size_t count = gather_digits(value, digits);
    if (count == 10 && passes_modulo_11(digits, count)) {
        memmove(digits + 3, digits, 9);
        digits[0] = '9', digits[1] = '7', digits[2] = '8';
        digits[12] = isbn_13_check(digits);
        count = 13;
    }
    if ((count == 13 && digits[12] == isbn_13_check(digits)) ||
        (count == 8 && passes_modulo_11(digits, count))) {
        text->length = start;
        buffer_add_bytes(text, digits, count);
    }
}

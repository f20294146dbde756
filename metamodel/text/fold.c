#include "metamodel/text/fold.h"

#include "base/memory.h"
#include "base/text/utf8.h"

#include <utf8proc.h>

struct character_range {
    uint32_t first, last;
};

static bool is_in(uint32_t character, const struct character_range *ranges, size_t count)
{
    for (size_t i = 0; i < count && character >= ranges[i].first; i++) {
        if (character <= ranges[i].last)
            return true;
    }
    return false;
}

/* Other marks, such as Indic vowels and Japanese voicing, make another word and are kept. */
static bool is_accent(uint32_t character)
{
    static const struct character_range accents[] = {
        {0x02B9, 0x02BF}, {0x0300, 0x036F}, {0x0591, 0x05BD}, {0x05C1, 0x05C2}, {0x064B, 0x065F},
        {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0x20D0, 0x20FF}, {0xFE20, 0xFE2F}};
    return is_in(character, accents, COUNT_OF(accents));
}

bool is_word_by_itself(uint32_t character)
{
    static const struct character_range unspaced[] = {
        {0x0E00, 0x0EFF}, {0x1780, 0x17FF}, {0x2E80, 0x2FDF}, {0x3005, 0x3007}, {0x3040, 0x312F},
        {0x31F0, 0x31FF}, {0x3400, 0x9FFF}, {0xF900, 0xFAFF}, {0xFF66, 0xFF9F}, {0x20000, 0x3FFFF}};
    return is_in(character, unspaced, COUNT_OF(unspaced));
}

static utf8proc_category_t category_of(uint32_t character)
{
    return utf8proc_category((utf8proc_int32_t)character);
}

bool is_word_character(uint32_t character)
{
    utf8proc_category_t category = category_of(character);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NO;
}

static bool is_mark(uint32_t character)
{
    utf8proc_category_t category = category_of(character);
    return category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME;
}

/* Letters whose stroke or ligature Unicode does not decompose. */
static const char *plain_spelling(uint32_t character)
{
    static const struct {
        uint32_t character;
        const char *spelling;
    } letters[] = {{0xE6, "ae"}, {0xF8, "o"},  {0x111, "d"}, {0x127, "h"},
                   {0x131, "i"}, {0x142, "l"}, {0x153, "oe"}};
    for (size_t i = 0; i < COUNT_OF(letters); i++) {
        if (letters[i].character == character)
            return letters[i].spelling;
    }
    return NULL;
}

enum { LONGEST_FOLD = 36 };

/* Takes one character off *text, and returns how many it folds into. */
static size_t fold_next(struct span *text, uint32_t folded[LONGEST_FOLD])
{
    uint32_t character;
    size_t length = utf8_decode(*text, &character);
    *text = span_from(*text, size_max(length, 1));
    utf8proc_int32_t parts[LONGEST_FOLD / 2];
    int boundary = 0;
    utf8proc_ssize_t part_count = utf8proc_decompose_char(
        length ? (utf8proc_int32_t)character : 0xFFFD, parts, COUNT_OF(parts),
        UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE, &boundary);
    size_t count = 0;
    for (utf8proc_ssize_t i = 0; i < part_count && (size_t)part_count <= COUNT_OF(parts); i++) {
        const char *spelling = plain_spelling((uint32_t)parts[i]);
        while (spelling && *spelling)
            folded[count++] = (uint32_t)*spelling++;
        if (!spelling && !is_accent((uint32_t)parts[i]))
            folded[count++] = (uint32_t)parts[i];
    }
    return count;
}

void fold_text(struct buffer *out, struct span text)
{
    while (text.length) {
        char *end = buffer_reserve(out, text.length);
        size_t length = 0;
        for (; length < text.length && (signed char)text.data[length] >= 0; length++)
            end[length] = to_lower(text.data[length]);
        out->length += length;
        text = span_from(text, length);
        uint32_t folded[LONGEST_FOLD];
        size_t count = text.length ? fold_next(&text, folded) : 0;
        for (size_t i = 0; i < count; i++)
            buffer_add_character(out, folded[i]);
    }
}

/* What each ASCII character becomes in a list of words. */
static const char ascii_folds[] = " \001\002                             "
                                  "                0123456789      "
                                  " abcdefghijklmnopqrstuvwxyz     "
                                  " abcdefghijklmnopqrstuvwxyz     ";
_Static_assert(sizeof ascii_folds == 129, "one entry for each ASCII character");

enum word_state { BETWEEN_WORDS, IN_WORD, AFTER_LONE_CHARACTER };

static enum word_state add_ascii_run(struct buffer *out, struct span *text, enum word_state state)
{
    char *end = buffer_reserve(out, text->length + 1);
    if (state == AFTER_LONE_CHARACTER)
        *end++ = ' ';
    bool in_word = state == IN_WORD;
    const char *at = text->data;
    for (const char *stop = at + text->length; at < stop && (signed char)*at >= 0; at++) {
        char folded = ascii_folds[(unsigned char)*at];
        *end = folded;
        end += in_word | (folded != ' ');
        in_word = folded != ' ';
    }
    out->length = (size_t)(end - out->data);
    *text = span_from(*text, (size_t)(at - text->data));
    return in_word ? IN_WORD : BETWEEN_WORDS;
}

static enum word_state add_character(struct buffer *out, uint32_t character, enum word_state state)
{
    if (state != BETWEEN_WORDS && is_mark(character)) {
        buffer_add_character(out, character);
        return state;
    }
    enum word_state next = BETWEEN_WORDS;
    if (is_word_character(character))
        next = is_word_by_itself(character) ? AFTER_LONE_CHARACTER : IN_WORD;
    if (state != BETWEEN_WORDS && !(state == IN_WORD && next == IN_WORD))
        buffer_add_char(out, ' ');
    if (next != BETWEEN_WORDS)
        buffer_add_character(out, character);
    return next;
}

void fold_words(struct buffer *out, struct span text)
{
    enum word_state state = BETWEEN_WORDS;
    while (text.length) {
        if ((signed char)text.data[0] >= 0) {
            state = add_ascii_run(out, &text, state);
            continue;
        }
        uint32_t folded[LONGEST_FOLD];
        size_t count = fold_next(&text, folded);
        for (size_t i = 0; i < count; i++)
            state = add_character(out, folded[i], state);
    }
    if (state != BETWEEN_WORDS)
        buffer_add_char(out, ' ');
}

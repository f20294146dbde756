#include "web/pages/highlight.h"

#include "base/memory.h"
#include "base/text/utf8.h"
#include "metamodel/text/fold.h"
#include "search/match.h"

#define ELLIPSIS "\xE2\x80\xA6"

enum { LEAD_BEFORE_HIT = 60, FARTHEST_HIT = 20000 };

struct finder {
    const struct criterion *criterion;
    const char *field;
    struct buffer folded;
};

static size_t word_length(struct span text)
{
    size_t length = 0;
    uint32_t character;
    for (size_t step;
         length < text.length && (step = utf8_decode(span_from(text, length), &character)) &&
         is_word_character(character);
         length += step) {
        if (is_word_by_itself(character))
            return length ? length : step;
    }
    return length;
}

/* The first word that the query wants; empty, at the end, if there is none. */
static struct span next_hit(struct finder *finder, struct span text)
{
    while (text.length) {
        struct span word = {text.data, word_length(text)};
        finder->folded.length = 0;
        fold_words(&finder->folded, word);
        if (word.length && criterion_wants_word(finder->criterion, finder->field,
                                                span_trim(buffer_span(&finder->folded))))
            return word;
        uint32_t character;
        text =
            span_from(text, word.length ? word.length : size_max(utf8_decode(text, &character), 1));
    }
    return text;
}

static void add_piece(cJSON *pieces, struct span text, bool is_hit)
{
    if (!text.length)
        return;
    cJSON *piece = json_add_object(pieces);
    json_set(piece, "text", json_new_text(text));
    json_set_bool(piece, "is_hit", is_hit);
}

static struct span excerpt(struct finder *finder, struct span text, size_t most)
{
    if (text.length <= most)
        return text;
    struct span hit = next_hit(finder, utf8_cut(text, FARTHEST_HIT));
    size_t start = hit.length ? (size_t)(hit.data - text.data) : 0;
    if (start > most / 2) {
        struct span lead =
            span_from(text, utf8_cut(text, start - size_min(start, LEAD_BEFORE_HIT)).length);
        const char *space = memchr(lead.data, ' ', (size_t)(hit.data - lead.data));
        text = space ? span_from(lead, (size_t)(space + 1 - lead.data)) : lead;
    }
    struct span cut = utf8_cut(text, most);
    const char *space =
        cut.length < text.length ? memrchr(cut.data + most / 2, ' ', cut.length - most / 2) : NULL;
    return space ? (struct span){cut.data, (size_t)(space - cut.data)} : cut;
}

cJSON *highlight(const struct criterion *criterion, const char *field, struct span text,
                 size_t most)
{
    struct finder finder = {criterion, field, {0}};
    cJSON *pieces = must_have(cJSON_CreateArray());
    struct span rest = excerpt(&finder, text, most);
    bool is_cut = rest.data + rest.length < text.data + text.length;
    add_piece(pieces, span_of(rest.data > text.data ? ELLIPSIS " " : ""), false);
    while (rest.length) {
        struct span hit = next_hit(&finder, rest);
        add_piece(pieces, (struct span){rest.data, (size_t)(hit.data - rest.data)}, false);
        add_piece(pieces, hit, true);
        rest = span_from(rest, (size_t)(hit.data - rest.data) + hit.length);
    }
    add_piece(pieces, span_of(is_cut ? " " ELLIPSIS : ""), false);
    buffer_free(&finder.folded);
    return pieces;
}

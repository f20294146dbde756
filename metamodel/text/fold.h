/* Text with letter case, accents and Unicode normal form taken out. */
#pragma once

#include "base/buffer.h"

/* Stand for a query's * and ?. XML cannot hold them, and folding treats them as letters. */
enum { MASK_ANY = 1, MASK_ONE = 2 };

/* Adds the whole text folded, punctuation included. */
void fold_text(struct buffer *out, struct span text);

/* Adds the text's words, folded, each followed by one space. In scripts that are written without
 * spaces each character is a word, so that any part of the text is a phrase. */
void fold_words(struct buffer *out, struct span text);

/* True for the characters that are words by themselves. */
bool is_word_by_itself(uint32_t character);

/* True for letters, digits and marks. */
bool is_word_character(uint32_t character);

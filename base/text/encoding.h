/* Text in the encodings that people save it in. */
#pragma once

#include "base/buffer.h"

/* The iconv name of the Unicode encoding that a byte-order mark, or the zero bytes around the
 * first ASCII character, reveal; NULL if nothing does. Sets *mark_length. */
const char *encoding_detect(struct span bytes, size_t *mark_length);

/* Adds `bytes` as UTF-8. False if the encoding is unknown or the bytes do not fit it. */
bool encoding_convert(struct span bytes, const char *encoding, struct buffer *out);

/* The character that a byte from 0x80 up stands for in Windows-1252. */
uint32_t windows_1252_character(unsigned char byte);

/* Adds a whole file as UTF-8. STATUS_INVALID, naming the line, if it is in no Unicode encoding. */
enum status encoding_read_unicode(struct span bytes, struct buffer *out, struct error *err);

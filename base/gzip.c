#include "base/gzip.h"

#include "base/memory.h"

#include <libdeflate.h>
#include <limits.h>
#include <zlib.h>

enum { GZIP_OR_ZLIB = MAX_WBITS + 32, STEP = 256 * 1024, QUICK_LEVEL = 1 };

bool is_compressed(struct span bytes)
{
    if (bytes.length < 2)
        return false;
    unsigned start = (unsigned)(unsigned char)bytes.data[0] << 8 | (unsigned char)bytes.data[1];
    return start == 0x1F8B || start == 0x7801 || start == 0x785E || start == 0x789C ||
           start == 0x78DA;
}

enum status gzip_expand(struct span bytes, size_t most, struct buffer *out)
{
    z_stream stream = {.next_in = (Bytef *)bytes.data,
                       .avail_in = (uInt)size_min(bytes.length, UINT_MAX)};
    if (inflateInit2(&stream, GZIP_OR_ZLIB) != Z_OK)
        out_of_memory();
    int code = Z_OK;
    while (code == Z_OK && out->length <= most) {
        stream.next_out = (Bytef *)buffer_reserve(out, STEP);
        stream.avail_out = STEP;
        code = inflate(&stream, Z_NO_FLUSH);
        out->length += STEP - stream.avail_out;
        if (code == Z_STREAM_END &&
            is_compressed((struct span){(char *)stream.next_in, stream.avail_in}))
            code = inflateReset(&stream); /* a further member */
    }
    inflateEnd(&stream);
    if (out->length > most)
        return STATUS_INVALID;
    return code == Z_STREAM_END ? STATUS_OK : STATUS_FAILED;
}

void gzip_compress(struct span bytes, struct buffer *out)
{
    struct libdeflate_compressor *compressor = must_have(libdeflate_alloc_compressor(QUICK_LEVEL));
    size_t room = libdeflate_gzip_compress_bound(compressor, bytes.length);
    char *place = buffer_reserve(out, room);
    out->length += libdeflate_gzip_compress(compressor, bytes.data, bytes.length, place, room);
    libdeflate_free_compressor(compressor);
}

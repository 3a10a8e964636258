#include "input/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum {
    GZIP_WINDOW = MAX_WBITS + 16, /* zlib's way of asking for the gzip wrapper */
    CHUNK_SIZE = 65536,
    LARGEST_FEED = 1 << 30,
};

/* Unpacks into `out` and moves `packed` on. A file may be several streams, end to end. */
static int inflate_some(z_stream *stream, Span *packed, uint8_t *out, size_t size, Span *got)
{
    stream->next_in = packed->data;
    stream->avail_in = (uInt)MIN(packed->size, LARGEST_FEED);
    stream->next_out = out;
    stream->avail_out = (uInt)size;
    const int status = inflate(stream, Z_NO_FLUSH);
    *packed = span_from(*packed, MIN(packed->size, LARGEST_FEED) - stream->avail_in);
    *got = (Span){out, size - stream->avail_out};
    return status == Z_STREAM_END && span_matches(*packed, 0, "\x1F\x8B") ? inflateReset(stream)
                                                                          : status;
}

Span gzip_peek(Arena *arena, Span packed, uint8_t *out, size_t size)
{
    z_stream stream = {0};
    Span got = {0};
    int status = inflateInit2(&stream, GZIP_WINDOW);
    if (status == Z_OK)
        status = inflate_some(&stream, &packed, out, size, &got);
    inflateEnd(&stream);
    if (status == Z_MEM_ERROR)
        arena_exhausted(arena);
    return got;
}

bool gzip_unpack(Span packed, Blob *blob, Flaw *flaw, Error *error)
{
    z_stream stream = {0};
    uint8_t chunk[CHUNK_SIZE];
    int status = inflateInit2(&stream, GZIP_WINDOW);
    bool kept = true;
    while (kept && status == Z_OK) {
        Span got;
        status = inflate_some(&stream, &packed, chunk, sizeof chunk, &got);
        kept = blob_append(blob, got, error);
    }
    inflateEnd(&stream);
    if (status == Z_MEM_ERROR)
        return FAIL(error, "not enough memory");
    if (status == Z_BUF_ERROR)
        *flaw = (Flaw){CODE_TRUNCATED, "the gzip file is cut short; what it holds was unpacked"};
    else if (status != Z_STREAM_END)
        *flaw = (Flaw){CODE_BAD_CHECKSUM,
                       "the gzip data is damaged, so bytes of the image may be wrong or missing"};
    return kept;
}

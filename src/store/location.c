#include "store/location.h"

#include "base/buffer.h"
#include "base/decode_text.h"
#include "base/text.h"
#include "store/connection.h"

static void add_parts(Buffer *key, Span path)
{
    /* Past a "!" may come an archive's member, whose ".." must not make it another image. */
    bool in_archive = false;
    while (path.size) {
        const Span part = decode_next_line(&path, '/');
        if (part.size == 0 || span_equal(part, SPAN_LITERAL(".")))
            continue;
        if (!in_archive && span_equal(part, SPAN_LITERAL(".."))) {
            while (key->size && key->data[--key->size] != '/')
                continue;
            continue;
        }
        in_archive = in_archive || memchr(part.data, '!', part.size);
        buffer_u8(key, '/');
        buffer_add(key, part);
    }
}

const char *location_key(Arena *arena, const Store *store, const char *name)
{
    Buffer key = {.arena = arena};
    if (*name != '/')
        add_parts(&key, span_text(store->folder));
    add_parts(&key, span_text(name));
    return key.size ? buffer_string(&key) : "/";
}

const char *location_path(Arena *arena, const char *name)
{
    while (name[0] == '.' && name[1] == '/' && name[2])
        name += 1 + strspn(name + 1, "/");
    return text_printable(arena, span_text(name));
}

bool location_within(const char *name, const char *place)
{
    const size_t length = span_trim_end(span_text(place), '/').size;
    return strncmp(name, place, length) == 0 && strchr("/!", name[length]);
}

#include "input/path_list.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/decode_text.h"

/* Through stdio, since a list often comes from a pipe. */
static bool read_all(const char *file, Buffer *out, Error *error)
{
    const bool is_stdin = strcmp(file, "-") == 0;
    FILE *stream = is_stdin ? stdin : fopen(file, "rbe");
    if (!stream)
        return FAIL(error, "cannot read the list %s: %s", file, strerror(errno));
    uint8_t chunk[BUFSIZ];
    for (size_t size; (size = fread(chunk, 1, sizeof chunk, stream)) > 0;)
        buffer_add(out, (Span){chunk, size});
    const bool read =
        !ferror(stream) || FAIL(error, "cannot read the list %s: %s", file, strerror(errno));
    if (!is_stdin)
        fclose(stream);
    return read;
}

/* In a list with NULs, zero bytes say nothing of the encoding: only a byte-order mark does. */
static Span decode_list(Arena *arena, Span file, bool nul_separated)
{
    if (!nul_separated)
        return decode_text(arena, file);
    const bool marked = span_matches(file, 0, "\xFF\xFE") || span_matches(file, 0, "\xFE\xFF") ||
                        span_matches(file, 0, "\xEF\xBB\xBF");
    return marked ? decode_characters(arena, file) : file;
}

/* Spaces at the end of a line are an editor's slip, unless a file really has that name. */
static void trim_line(char *path)
{
    size_t length = strlen(path);
    while (length && strchr(" \t", path[length - 1]))
        length--;
    if (path[length] && access(path, F_OK) != 0)
        path[length] = '\0';
}

static bool split(Arena *arena, const char *file, Span text, uint8_t separator, StringList *out,
                  Error *error)
{
    while (text.size) {
        const Span path = decode_next_line(&text, separator);
        if (path.size == 0)
            continue;
        if (memchr(path.data, '\0', path.size))
            return FAIL(error, "the list %s holds NUL bytes; if they end its paths, add -0", file);
        if (path.size > PATH_MAX)
            return FAIL(error, "%s is not a list of paths: one is over %d bytes long", file,
                        PATH_MAX);
        char *copy = arena_printf(arena, "%.*s", (int)path.size, (const char *)path.data);
        if (separator == '\n')
            trim_line(copy);
        if (*copy)
            VEC_PUSH(arena, out, copy);
    }
    return true;
}

bool path_list_read(Arena *arena, const char *file, bool nul_separated, StringList *out,
                    Error *error)
{
    Buffer bytes = {.arena = arena_child(arena)};
    const bool read =
        read_all(file, &bytes, error) &&
        split(arena, file, decode_list(bytes.arena, buffer_span(&bytes), nul_separated),
              nul_separated ? '\0' : '\n', out, error);
    arena_free(bytes.arena);
    return read;
}

#include "ops/replay.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/text.h"

/* Where Debian's opense-basic puts it. */
#define OPENSE_PATH "/usr/share/spectrum-roms/opense.rom"

/* Empty if it is absent, which only a Spectrum's replay will mind, and say. */
static Span load_basic(Arena *arena)
{
    const char *path = getenv("E5RESCUE_OPENSE");
    Span rom;
    Error absent;
    return source_read_file(arena, path ? path : OPENSE_PATH, &rom, &absent) ? rom : (Span){0};
}

Replay *replay_open(Arena *arena, const Image *image, const ReplayRequest *request, Error *error)
{
    ReplayOptions options = {.seconds = request->seconds,
                             .basic = load_basic(arena),
                             .program = request->program,
                             .tracer = request->tracer};
    if (request->rom_path) {
        if (!source_read_file(arena, request->rom_path, &options.rom, error))
            return NULL;
        if (options.rom.size == 0) {
            error_set(error, "the ROM file %s is empty", request->rom_path);
            return NULL;
        }
    }
    Replay *replay = replay_start(arena, image, &options, error);
    if (replay)
        replay_type(replay, request->keys);
    return replay;
}

Replay *replay_image(Image *image, const ReplayRequest *request, StoreRangeList *read, Error *error)
{
    Replay *replay = replay_open(image->arena, image, request, error);
    if (!replay)
        return NULL;
    replay_run(replay, UINT64_MAX);
    replay_add_findings(replay, image);
    if (read)
        *read = replay_ranges_read(image->arena, replay);
    return replay;
}

/* `*text` is just past the backslash, and moves past the escape. -1 if there is none. */
static int parse_escape(const char **text)
{
    static const char letters[] = "rntbe\\";
    static const char codes[] = "\r\r\t\b\x1B\\";
    const char *at = *text;
    if (at[0] == 'x' && text_hex_pair(at + 1) >= 0) {
        *text += 3;
        return text_hex_pair(at + 1);
    }
    const char *letter = at[0] ? strchr(letters, at[0]) : NULL;
    ++*text;
    return letter ? codes[letter - letters] : -1;
}

bool replay_parse_keys(Arena *arena, const char *text, Span *keys, Error *error)
{
    Buffer parsed = {.arena = arena};
    while (*text) {
        int key = (unsigned char)*text++;
        if (key > '~')
            return FAIL(error, "only ASCII can be typed; write another code as \\xNN");
        if (key == '\\')
            key = parse_escape(&text);
        else if (key == '\n')
            key = '\r';
        if (key < 0)
            return FAIL(error, "a backslash must begin \\r, \\n, \\t, \\b, \\e, \\\\ or \\xNN");
        buffer_u8(&parsed, (uint32_t)key);
    }
    *keys = buffer_span(&parsed);
    return true;
}

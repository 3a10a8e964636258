/* Makes up names that every one of our DOSes accepts. */
#include "repair/planner.h"

#include <ctype.h>

#include "base/text.h"

enum {
    STEM_LENGTH = 8,
    TYPE_LENGTH = 3,
};

/* The letters and digits up to the first dot or tilde, in upper case, seeing through %NN. */
static char *plain_part(Arena *arena, const char *text, size_t most)
{
    char *plain = arena_array(arena, most + 1, 1);
    for (size_t length = 0; *text && !strchr(".~", *text) && length < most; text++) {
        int c = (unsigned char)*text;
        if (c == '%' && text_hex_pair(text + 1) >= 0) {
            c = text_hex_pair(text + 1) & 0x7F;
            text += 2;
        }
        if (c < 0x80 && isalnum(c))
            plain[length++] = (char)toupper(c);
    }
    return plain;
}

static void note_names_in_use(Planner *planner)
{
    const FileList *files = &planner->survey->files;
    planner->names = (Table){.arena = planner->scratch};
    for (size_t i = 0; i < files->count; i++)
        if (files->items[i].state == FILE_LIVE && !(files->items[i].entry->flags & ENTRY_BAD_NAME))
            *table_at(&planner->names,
                      span_text(plain_part(planner->scratch, text_base_name(files->items[i].path),
                                           STEM_LENGTH))) = 1;
}

const char *planner_fresh_name(Planner *planner, const char *wanted)
{
    Arena *arena = planner->scratch;
    if (!planner->names.arena)
        note_names_in_use(planner);
    wanted = text_base_name(wanted);
    const char *dot = strrchr(wanted, '.');
    const char *type = plain_part(arena, dot ? dot + 1 : "", TYPE_LENGTH);
    const char *base = plain_part(arena, wanted, STEM_LENGTH);
    if (!isalpha((unsigned char)*base))
        base = arena_printf(arena, "F%.*s", STEM_LENGTH - 1, base);
    const char *stem = base;
    while (table_get(&planner->names, span_text(stem))) {
        const char *number =
            arena_printf(arena, "%u", (unsigned)++*table_at(&planner->names, span_text(base)));
        stem = arena_printf(arena, "%.*s%s", STEM_LENGTH - (int)strlen(number), base, number);
    }
    *table_at(&planner->names, span_text(stem)) = 1;
    return arena_printf(arena, "%s%s%s", stem, *type ? "." : "", type);
}

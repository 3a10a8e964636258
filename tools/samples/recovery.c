/* A well-used MDOS disk, with a deleted file of every grade that MDOS allows, and an orphan. */
#include <stdio.h>
#include <stdlib.h>

#include "builder/content.h"
#include "builder/mdos.h"

static void save(Builder *builder, const char *path, Span content)
{
    builder_must(builder_save(builder, path, content), path);
}

static void erase(Builder *builder, const char *path)
{
    builder_must(builder_erase(builder, path), path);
}

static void live_a_while(Arena *arena, Builder *builder)
{
    Random random = {5};
    save(builder, "temp.B", builder_noise(arena, &random, 300));
    save(builder, "scores.B", builder_noise(arena, &random, 400));
    save(builder, "draft.B", builder_prose(arena, &random, 3000, "\r"));
    save(builder, "font.B", builder_noise(arena, &random, 768));
    save(builder, "title.B", builder_zx_screen(arena, &random));
    save(builder, "music.B", builder_noise(arena, &random, 900));
    save(builder, "levels.B", builder_noise(arena, &random, 4000));
    save(builder, "sprites.B", builder_noise(arena, &random, 700));

    /* Two files that come and go, and whose one entry is then used again. */
    erase(builder, "temp.B");
    erase(builder, "levels.B");
    save(builder, "memo.B", builder_prose(arena, &random, 1300, "\r"));
    erase(builder, "memo.B");
    save(builder, "old.B", builder_zx_program(arena, &random, 5000));
    erase(builder, "old.B");

    erase(builder, "scores.B");
    erase(builder, "draft.B");
    save(builder, "letter.B", builder_prose(arena, &random, 1900, "\r"));
    erase(builder, "title.B");
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    if (argc != 2 || !arena)
        return EXIT_FAILURE;
    Builder *builder = builder_start(arena, mdos_blank(arena, 40, 1, 9, "WELL USED"), NULL);
    live_a_while(arena, builder);
    builder_write_sample(arena, argv[1], "mdos-well-used.d40", builder_bytes(builder));
    arena_free(arena);
    return EXIT_SUCCESS;
}

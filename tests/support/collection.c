#include "collection.h"

#include "base/output.h"
#include "builder/atari.h"

enum {
    LINK_OFFSET = 126,
};

Collection collection_new(Arena *arena)
{
    const Collection collection = {arena, scratch_folder(arena)};
    Error error;
    assert_true(
        output_make_folder(arena, arena_printf(arena, "%s/disks", collection.root), &error));
    return collection;
}

Builder *collection_blank(Arena *arena)
{
    return builder_start(arena, atari_blank(arena, ATARI_DOS2, 720, 128), NULL);
}

Builder *collection_disk(Arena *arena, uint64_t seed)
{
    Builder *builder = collection_blank(arena);
    Random random = {seed};
    assert_true(builder_save(builder, "ONE.TXT", builder_prose(arena, &random, 500, "\x9B")));
    assert_true(builder_save(builder, "TWO.TXT", builder_prose(arena, &random, 300, "\x9B")));
    assert_true(builder_save(builder, "THREE.TXT", builder_prose(arena, &random, 200, "\x9B")));
    return builder;
}

Builder *collection_spoil(Builder *builder)
{
    const uint8_t first = (uint8_t)builder_unit(builder, "ONE.TXT", 0);
    builder_poke(builder, builder_unit(builder, "ONE.TXT", 1), LINK_OFFSET, (Span){&first, 1});
    return builder;
}

const char *collection_put(Collection collection, const char *name, const Builder *builder)
{
    return put_file(collection.arena, collection.root, name, builder_bytes(builder));
}

Run collection_run(Collection collection, const char *command)
{
    return run_shell(collection.arena, "cd %s || exit\n%s", collection.root, command);
}

const char *collection_expect(Collection collection, int status, const char *command)
{
    const Run run = collection_run(collection, command);
    if (run.status != status)
        fail_msg("%s\nended with %d, not %d:\n%s%s", command, run.status, status, run.out, run.err);
    return run.out;
}

const char *collection_query(Collection collection, const char *sql)
{
    return collection_expect(
        collection, 0,
        arena_printf(collection.arena, "sqlite3 -init /dev/null a.db <<'SQL'\n%s;\nSQL", sql));
}

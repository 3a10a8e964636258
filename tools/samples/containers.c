/* Two dumps of one Didaktik disk that fail in different places, and a copy-protected fragment. */
#include <stdio.h>

#include "builder/containers.h"
#include "builder/mdos.h"

static Span make_disk(Arena *arena)
{
    Random random = {3};
    Builder *builder = builder_start(arena, mdos_blank(arena, 40, 2, 9, "WORN"), NULL);
    builder_save(builder, "letter.B", builder_prose(arena, &random, 1800, "\r"));
    builder_save(builder, "notes.B", builder_prose(arena, &random, 2900, "\r"));
    return builder_bytes(builder);
}

static Disk *make_protected(Arena *arena)
{
    Random random = {4};
    const Span raw = builder_prose(arena, &random, 3 * 4 * 256, "\r\n");
    Disk *disk = wrap_tracks_of_raw(arena, raw, (Geometry){3, 1, 4, 256, 1, BOOT_FULL});
    wrap_sector(disk, 1, 0, 1)->state = SECTOR_DELETED_MARK;
    wrap_sector(disk, 1, 0, 4)->id = 3;
    wrap_sector(disk, 2, 0, 2)->state = SECTOR_WEAK;
    wrap_sector(disk, 2, 0, 2)->copies = 2;
    return disk;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: %s FOLDER\n", argv[0]);
        return 1;
    }
    Arena *arena = arena_new();
    const Span raw = make_disk(arena);

    Disk *first = wrap_tracks_of(arena, raw);
    wrap_sector(first, 0, 1, 7)->state = SECTOR_BAD_CRC;
    wrap_lose_sector(first, 1, 0, 2);
    builder_write_sample(arena, argv[1], "worn-1.imd", wrap_imd(arena, first));

    Disk *second = wrap_tracks_of(arena, raw);
    wrap_sector(second, 1, 0, 4)->state = SECTOR_MISSING;
    builder_write_sample(arena, argv[1], "worn-2.td0", wrap_td0(arena, second));

    builder_write_sample(arena, argv[1], "protected.dsk", wrap_edsk(arena, make_protected(arena)));
    arena_free(arena);
    return 0;
}

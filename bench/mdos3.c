/* Writes an MDOS3 disk whose every slot holds 40 files. Only the sectors that matter take space. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "builder/builder.h"
#include "builder/mdos.h"

enum {
    FIRST_SLOT = 63,
    FILES = 40,
    SYSTEM_BYTES = 15 * 512, /* the info sector, the boot sector, the FAT and the directory */
};

static Span full_slot(Arena *arena)
{
    Random random = {3};
    Builder *builder = builder_start(arena, mdos_blank(arena, 94, 2, 9, "BENCH"), NULL);
    for (int i = 0; i < FILES; i++)
        builder_save(builder, arena_printf(arena, "file%d.B", i),
                     builder_noise(arena, &random, 20900));
    return mdos3_slot(arena, builder_bytes(builder), "full", false);
}

static bool put(int file, Span bytes, off_t offset)
{
    return pwrite(file, bytes.data, bytes.size, offset) == (ssize_t)bytes.size;
}

static bool write_disk(Arena *arena, const char *path, uint32_t slots)
{
    const off_t start = FIRST_SLOT * 512;
    const Span system = span_sub(full_slot(arena), 0, SYSTEM_BYTES);
    const Span table = mdos3_table(arena, FIRST_SLOT, slots);
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL, 0644);
    if (file < 0)
        return false;
    bool written =
        put(file, table, 0) && ftruncate(file, start + (off_t)slots * MDOS3_SLOT_BYTES) == 0;
    for (uint32_t i = 0; written && i < slots; i++)
        written = put(file, system, start + (off_t)i * MDOS3_SLOT_BYTES);
    return close(file) == 0 && written;
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    if (argc != 3 || !arena) {
        fprintf(stderr, "usage: %s FILE SLOTS\n", argv[0]);
        return EXIT_FAILURE;
    }
    const bool written = write_disk(arena, argv[1], (uint32_t)strtoul(argv[2], NULL, 10));
    if (!written)
        perror(argv[1]);
    arena_free(arena);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

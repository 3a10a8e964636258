/* The CPU time that it takes to detect and load a sound IBM 3740 disk of 25 files. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "builder/cpm.h"

enum {
    FILES = 25,
    ROUNDS = 5000,
    TARGET_MICROSECONDS = 100,
};

int main(void)
{
    Arena *arena = arena_new();
    if (!arena)
        return EXIT_FAILURE;
    Random random = {1};
    Builder *builder = builder_cpm(arena, "ibm-3740");
    for (int i = 0; i < FILES; i++)
        builder_save(builder, arena_printf(arena, "FILE%d.TXT", i),
                     builder_cpm_text(arena, &random, 1000 + random_below(&random, 12000)));
    const Disk *disk = disk_new_flat(arena, "raw", builder_bytes(builder), 0);

    size_t files = 0;
    const clock_t start = clock();
    for (int round = 0; round < ROUNDS; round++) {
        Probe probe = {.arena = arena_child(arena), .disk = disk, .options = &(ProbeOptions){0}};
        if (cpm_probe(&probe))
            files += volume_load(probe.arena, probe.volumes.items[0], disk)->entries.count;
        arena_free(probe.arena);
    }
    const double each = (double)(clock() - start) * 1e6 / CLOCKS_PER_SEC / ROUNDS;
    printf("CP/M detection: %.0f microseconds a disk, %.2f of the target of %d\n", each,
           each / TARGET_MICROSECONDS, TARGET_MICROSECONDS);
    arena_free(arena);
    return files == FILES * ROUNDS && each <= TARGET_MICROSECONDS ? EXIT_SUCCESS : EXIT_FAILURE;
}

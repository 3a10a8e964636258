/* Writes the disks that limits.sh measures into a folder. */
#include <stdlib.h>

#include "builder/tangle.h"

int main(int argc, char **argv)
{
    static const char *const names[] = {"collisions", "cycles"};
    static const uint32_t sizes[] = {16384, 65535};
    Arena *arena = argc == 2 ? arena_new() : NULL;
    if (!arena)
        return EXIT_FAILURE;
    for (Tangle tangle = TANGLE_COLLISIONS; tangle <= TANGLE_CYCLES; tangle++)
        for (size_t i = 0; i < COUNT_OF(sizes); i++)
            builder_write_sample(arena, argv[1],
                                 arena_printf(arena, "%s-%u.atr", names[tangle], sizes[i]),
                                 tangle_mydos(arena, tangle, sizes[i]));
    arena_free(arena);
    return EXIT_SUCCESS;
}

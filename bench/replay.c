/* Emulated time over CPU time for a whole replay, from opening the image to its outcome. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ops/replay.h"

enum {
    ROUNDS = 5,
    TARGET = 60,
};

/* 0 if it did not boot and list its files. */
static double measure(Arena *arena, const char *path, const char *keys)
{
    const clock_t start = clock();
    ReplayRequest request = {0};
    Error error;
    Image *image = image_open(arena, path, &(ExamineOptions){.depth = DEPTH_RECOVERY});
    if (image->error || !replay_parse_keys(arena, keys, &request.keys, &error))
        return 0;
    const Replay *replay = replay_image(image, &request, NULL, &error);
    const double spent = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (!replay || replay_status(replay)->outcome != OUTCOME_BOOTED ||
        !strstr(replay_console(replay), "A>DIR"))
        return 0;
    return (double)replay_status(replay)->t_states / replay_status(replay)->clock_hz / spent;
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    if (argc != 3 || !arena) {
        fputs("usage: replay IMAGE KEYS\n", stderr);
        return EXIT_FAILURE;
    }
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const double ratio = measure(arena, argv[1], argv[2]);
        best = MAX(best, ratio);
    }
    printf("replay of %s: %.0f times as fast as the real machine (target %d)\n", argv[1], best,
           TARGET);
    arena_free(arena);
    return best >= TARGET ? EXIT_SUCCESS : EXIT_FAILURE;
}

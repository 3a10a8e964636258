/*
 * libFuzzer's entry points. Run from the project's root, with these in the environment:
 *   FUZZ        a target, "container"; or one parser of it, "container/imd"
 *   FUZZ_SEEDS  a folder to write the first inputs to
 *   FUZZ_SAVE   a file to write each input to as e5rescue would be given it
 */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/output.h"
#include "patches.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

typedef struct Target {
    const char *name;
    void (*add_seeds)(Arena *arena, SeedList *seeds);
    void (*run)(Arena *arena, Span file);
    bool patched; /* an input is not the file itself: see patches.h */
} Target;

static const Target targets[] = {
    {"container", seed_containers, fuzz_container, false},
    {"flux", seed_flux, fuzz_container, false},
    {"filesystem", seed_disks, fuzz_filesystem, true},
    {"repair", seed_disks, fuzz_repair, true},
    {"replay", seed_boot_disks, fuzz_replay, true},
    {"archive", seed_archives, fuzz_archive, false},
    {"content", seed_contents, fuzz_content, false},
    {"diskdefs", seed_diskdefs, fuzz_diskdefs, false},
    {"undo", seed_undo, fuzz_undo, false},
    {"dat", seed_dats, fuzz_dat, false},
    {"paths", seed_path_lists, fuzz_path_list, false},
};

static const Target *target;
static Arena *lasting;
static VEC(Patchable) bases;

void fuzz_fail(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    fputs("FAILED: ", stderr);
    vfprintf(stderr, format, args);
    fputc('\n', stderr);
    va_end(args);
    abort();
}

static void close_file(void *descriptor)
{
    close(*(int *)descriptor);
}

const char *fuzz_as_file(Arena *arena, Span bytes)
{
    int *descriptor = ARENA_NEW(arena, int);
    *descriptor = memfd_create("input", 0);
    if (*descriptor < 0 || write(*descriptor, bytes.data, bytes.size) != (ssize_t)bytes.size)
        fuzz_fail("cannot make a file in memory");
    arena_defer(arena, close_file, descriptor);
    return arena_printf(arena, "/proc/self/fd/%d", *descriptor);
}

static void save(Arena *arena, const char *path, Span bytes)
{
    Error error;
    if (!output_save(arena, path, bytes, &(OutputRules){.force = true}, &error))
        fuzz_fail("%s", error.text);
}

static void take_seed(Span seed)
{
    const uint8_t number = (uint8_t)bases.count;
    const char *folder = getenv("FUZZ_SEEDS");
    if (folder)
        save(lasting, arena_printf(lasting, "%s/seed-%zu", folder, bases.count),
             target->patched ? (Span){&number, 1} : seed);
    VEC_PUSH(lasting, &bases, patches_prepare(lasting, seed));
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    (void)argc, (void)argv;
    const char *wanted = getenv("FUZZ");
    lasting = arena_new();
    for (size_t t = 0; wanted && lasting && t < COUNT_OF(targets) && !bases.count; t++) {
        SeedList seeds = {0};
        target = &targets[t];
        if (span_matches(span_text(wanted), 0, target->name))
            target->add_seeds(lasting, &seeds);
        const char *label = strchr(wanted, '/');
        for (size_t i = 0; i < seeds.count; i++)
            if (!label || strcmp(label + 1, seeds.items[i].label) == 0)
                take_seed(seeds.items[i].bytes);
    }
    if (!bases.count)
        fuzz_fail("FUZZ names no target in fuzz/main.c, or no label in fuzz/seeds.c");
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return target->patched ? patches_mutate(data, size, room, seed)
                           : LLVMFuzzerMutate(data, size, room);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Arena *arena = arena_child(lasting);
    Span file = {data, size};
    if (target->patched)
        file =
            patches_apply(arena, &bases.items[span_u8(file, 0) % bases.count], span_from(file, 1));
    const char *path = getenv("FUZZ_SAVE");
    if (path)
        save(arena, path, file);
    target->run(arena, file);
    arena_free(arena);
    return 0;
}

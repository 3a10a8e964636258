/* Makes the disks for archive.sh: `archive FOLDER COUNT` writes that many IBM 3740 images. */
#include <stdio.h>
#include <stdlib.h>

#include "builder/cpm.h"

enum {
    POOL_SIZE = 1 << 20,
    RECORD_SIZE = 128,
    FEWEST_FILES = 22,
    MOST_FILES = 30,
    MOST_ERASED = 2,
    MOST_RECORDS = 96,
};

typedef struct Kind {
    const char *type;
    Span pool; /* each file is a random slice of it */
} Kind;

static const char *save_file(Builder *builder, Random *random, const Kind *kind, uint32_t number)
{
    char stem[7] = {0};
    for (size_t i = 0, length = 3 + random_below(random, 4); i < length; i++)
        stem[i] = (char)('A' + random_below(random, 26));
    const char *name = arena_printf(builder->arena, "%s%u.%s", stem, number, kind->type);
    const size_t size = RECORD_SIZE * (1 + (size_t)random_below(random, MOST_RECORDS));
    builder_save(builder, name, span_sub(kind->pool, random_below(random, POOL_SIZE - size), size));
    return name;
}

/* About two thirds full, with 25 live files on average and up to two erased ones. */
static Span make_disk(Arena *arena, const CpmFormat *format, Random *random, const Kind *kinds,
                      size_t kind_count)
{
    Builder *builder = builder_cpm_start(arena, format);
    const char *names[MOST_FILES];
    const uint32_t count = FEWEST_FILES + random_below(random, MOST_FILES - FEWEST_FILES + 1);
    for (uint32_t i = 0; i < count; i++)
        names[i] = save_file(builder, random, &kinds[random_below(random, kind_count)], i);
    for (uint32_t erased = random_below(random, MOST_ERASED + 1); erased > 0; erased--)
        builder_erase(builder, names[random_below(random, count)]);
    return builder_bytes(builder);
}

static bool write_disk(const char *path, Span bytes)
{
    FILE *file = fopen(path, "wbx");
    const bool written = file && fwrite(bytes.data, bytes.size, 1, file) == 1;
    return file && fclose(file) == 0 && written;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: archive FOLDER COUNT\n", stderr);
        return EXIT_FAILURE;
    }
    Arena *arena = arena_new();
    Random random = {3740};
    const Span text = builder_prose(arena, &random, POOL_SIZE, "\r\n");
    const Span code = builder_noise(arena, &random, POOL_SIZE);
    const Kind kinds[] = {{"COM", code}, {"OVR", code}, {"ASM", text}, {"DOC", text}};
    const CpmFormat format = builder_cpm_format(arena, "ibm-3740");
    bool written = true;
    for (long i = 0, count = strtol(argv[2], NULL, 10); written && i < count; i++) {
        Arena *scratch = arena_child(arena);
        const char *path = arena_printf(scratch, "%s/%05ld.img", argv[1], i);
        written = write_disk(path, make_disk(scratch, &format, &random, kinds, COUNT_OF(kinds)));
        if (!written)
            perror(path);
        arena_free(scratch);
    }
    arena_free(arena);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* A capture of an MDOS disk: one sector is lost for good, and one can be won back by a vote. */
#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>

#include "builder/builder.h"
#include "builder/flux.h"
#include "builder/mdos.h"

enum {
    SHAKY_SECTOR = 16,     /* in letter.B */
    SCRATCHED_SECTOR = 23, /* in diary.B */
};

static void spoil(FluxSector *sector, uint32_t index)
{
    if (index == SHAKY_SECTOR)
        sector->blemishes[0] = (Blemish){BLEMISH_JITTER, .first = 120, .count = 20, .strength = 70};
    if (index == SCRATCHED_SECTOR)
        sector->blemishes[0] = (Blemish){BLEMISH_DROPOUT, .first = 300, .count = 12};
}

/* Empty if that fails. */
static Span xz(Arena *arena, Span bytes)
{
    uint8_t *packed = arena_array(arena, bytes.size, 1);
    size_t size = 0;
    struct archive *archive = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_filetype(entry, AE_IFREG);
    const bool done = archive_write_set_format_raw(archive) == ARCHIVE_OK &&
                      archive_write_add_filter_xz(archive) == ARCHIVE_OK &&
                      archive_write_open_memory(archive, packed, bytes.size, &size) == ARCHIVE_OK &&
                      archive_write_header(archive, entry) == ARCHIVE_OK &&
                      archive_write_data(archive, bytes.data, bytes.size) >= 0 &&
                      archive_write_close(archive) == ARCHIVE_OK;
    archive_entry_free(entry);
    archive_write_free(archive);
    return (Span){packed, done ? size : 0};
}

static Span capture(Arena *arena)
{
    static const char *const names[] = {"letter.B", "diary.B", "recipes.B"};
    const Geometry geometry = {40, 1, 9, 512, .first_id = 1};
    Random random = {40};
    Builder *disk = builder_start(arena, mdos_blank(arena, 40, 1, 9, "FLUX"), NULL);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (!builder_save(disk, names[i], builder_prose(arena, &random, 2800 + 900 * i, "\r")))
            return (Span){0};
    const SurfaceList surfaces =
        flux_format_disk(arena, builder_bytes(disk), &geometry, FLUX_MFM_DOUBLE, spoil);
    /* A perfect drive, since jitter everywhere would not compress. */
    const SpinList spins = flux_spin_all(arena, &surfaces, (FluxDrive){.revolutions = 3});
    return xz(arena, flux_scp(arena, spins.items, spins.count));
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    const Span file = arena && argc == 2 ? capture(arena) : (Span){0};
    if (file.size)
        builder_write_sample(arena, argv[1], "mdos-flux.scp.xz", file);
    arena_free(arena);
    return file.size ? EXIT_SUCCESS : EXIT_FAILURE;
}

#include "support.h"

#include "builder/atari.h"
#include "builder/cpm.h"
#include "builder/mdos.h"
#include "formats/container/writer.h"
#include "spoil.h"

Builder *spoil_blank(Arena *arena, Dos dos)
{
    if (dos == DOS_CPM)
        return builder_cpm(arena, "ibm-3740");
    Builder *builder = builder_start(arena,
                                     dos == DOS_MDOS ? mdos_blank(arena, 40, 2, 9, "test")
                                                     : atari_blank(arena, ATARI_DOS2, 720, 128),
                                     NULL);
    assert_non_null(builder);
    return builder;
}

Span spoil_content(Arena *arena, Dos dos, size_t nth)
{
    static const size_t payloads[] = {512, 125, 1024};
    static const size_t units[] = {6, 9, 4};
    const size_t slack = dos == DOS_CPM ? 128 : 7 + nth;
    return builder_noise(arena, &(Random){nth}, units[nth] * payloads[dos] - slack);
}

Builder *spoil_three_files(Arena *arena, Dos dos)
{
    static const char *const names[] = {"FIRST.B", "SECOND.B", "THIRD.B"};
    Builder *builder = spoil_blank(arena, dos);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_true(builder_save(builder, names[i], spoil_content(arena, dos, i)));
    return builder;
}

static Dos dos_of(const Builder *builder)
{
    const Platform platform = builder->probed->driver->platform;
    return platform == PLATFORM_CPM ? DOS_CPM : platform == PLATFORM_ATARI ? DOS_ATARI : DOS_MDOS;
}

static const File *live_file(const Builder *builder, const char *path)
{
    const File *file = builder_file(builder, path);
    assert_non_null(file);
    return file;
}

void spoil_link(Builder *builder, const char *path, size_t nth, uint32_t target)
{
    const uint32_t slot = live_file(builder, path)->entry->slot;
    const uint8_t pointer[] = {(uint8_t)target};
    if (dos_of(builder) == DOS_CPM)
        builder_poke(builder, slot / 32, slot % 32 * 32 + 17 + (uint32_t)nth, SPAN_OF(pointer));
    else if (dos_of(builder) == DOS_ATARI)
        atari_relink(builder, builder_unit(builder, path, nth), target);
    else
        mdos_set_fat(builder, builder_unit(builder, path, nth), target);
}

void spoil_length(Builder *builder, const char *path)
{
    const uint32_t slot = live_file(builder, path)->entry->slot;
    if (dos_of(builder) == DOS_ATARI)
        builder_poke(builder, 361 + slot / 8, slot % 8 * 16 + 1, SPAN_LITERAL("\x4F"));
    else
        builder_poke(builder, 6 + slot / 16 * 2, slot % 16 * 32 + 12, SPAN_LITERAL("\x4F"));
}

void spoil_allocation(Builder *builder, uint32_t unit, Allocation allocation)
{
    const Volume *volume = builder->survey->volume;
    if (dos_of(builder) == DOS_MDOS)
        mdos_set_fat(builder, unit, allocation == ALLOCATION_FREE ? 0 : 0xE00);
    else
        assert_true(volume->driver->set_allocation(volume, unit, allocation));
    builder_refresh(builder);
}

void spoil_wipe(Builder *builder, uint32_t first, uint32_t last, uint8_t filler)
{
    Buffer bytes = {.arena = builder->arena};
    buffer_fill(&bytes, filler, builder->probed->unit_size);
    for (uint32_t unit = first; unit <= last; unit++)
        builder_poke(builder, unit, 0, buffer_span(&bytes));
}

Span spoil_crc(Builder *builder, uint32_t unit)
{
    const Volume *volume = builder->survey->volume;
    const uint64_t offset = volume->driver->stretch(volume, unit, 0).offset;
    Disk *disk = disk_lay_tracks(builder->arena, builder->draft, &volume->geometry);
    for (uint32_t t = 0; t < disk->cylinders * 2; t++)
        for (size_t i = 0; i < disk->tracks[t].sectors.count; i++)
            if (disk->tracks[t].sectors.items[i].offset == offset)
                disk->tracks[t].sectors.items[i].state = SECTOR_BAD_CRC;
    Span file;
    assert_true(edsk_write(builder->arena, disk, &file, &(Losses){0}, &(Error){0}));
    return file;
}

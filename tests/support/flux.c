#include "support.h"

#include "flux.h"

TestTrack test_track(Arena *arena, FluxFormat format, size_t count, uint32_t size, uint64_t seed)
{
    TestTrack track = {.arena = arena, .format = format, .count = count};
    Random random = {seed};
    for (size_t i = 0; i < count; i++)
        track.sectors[i] =
            (FluxSector){.id = (uint8_t)(i + 1), .data = builder_noise(arena, &random, size)};
    return track;
}

TestTrack usual_track(Arena *arena)
{
    return test_track(arena, FLUX_MFM_DOUBLE, 9, 512, 1);
}

Surface test_surface(const TestTrack *track)
{
    return flux_format(track->arena, track->cyl, track->head, track->format, track->sectors,
                       track->count);
}

Spin test_spin(const TestTrack *track, uint32_t revolutions)
{
    const Surface surface = test_surface(track);
    return flux_spin(track->arena, &surface, (FluxDrive){revolutions, .jitter = 12, .drift = 1});
}

Disk *read_capture(Arena *arena, Span file, ReadOptions options)
{
    Error error = {0};
    Disk *disk = container_read(arena, file, &options, &error);
    assert_string_equal(error.text, "");
    assert_non_null(disk->tracks);
    return disk;
}

Disk *read_spin(Arena *arena, const Spin *spin)
{
    return read_capture(arena, flux_scp(arena, spin, 1), (ReadOptions){0});
}

Disk *read_streams(Arena *arena, const TrackFile *files, size_t count)
{
    const TrackFileList list = {arena_copy(arena, files, count * sizeof *files), count, count};
    Error error = {0};
    Disk *disk = kryoflux_read(arena, &list, &(ReadOptions){0}, &error);
    assert_string_equal(error.text, "");
    return disk;
}

const Sector *found_sector(const Disk *disk, const TestTrack *track, uint8_t id)
{
    const Sector *sector = disk_find(disk, track->cyl / disk->step, track->head, id);
    assert_non_null(sector);
    return sector;
}

Span found_bytes(const Disk *disk, const Sector *sector)
{
    return disk_bytes(disk, sector->offset, sector->stored);
}

void assert_track_read(const Disk *disk, const TestTrack *track, uint8_t except)
{
    assert_in_range(disk_track(disk, track->cyl, track->head)->sectors.count,
                    track->count - (except != 0), track->count);
    for (size_t i = 0; i < track->count; i++) {
        const FluxSector *written = &track->sectors[i];
        if (written->id == except)
            continue;
        const Sector *sector = found_sector(disk, track, written->id);
        assert_int_equal(sector->state, written->deleted ? SECTOR_DELETED_MARK : SECTOR_GOOD);
        assert_int_equal(sector->id_cyl, written->cyl);
        assert_int_equal(sector->id_head, written->head);
        assert_span_equal(found_bytes(disk, sector), written->data);
    }
}

const char *disk_remarks(Arena *arena, const Disk *disk)
{
    Buffer text = {.arena = arena};
    for (size_t i = 0; i < disk->facts.count; i++)
        buffer_printf(&text, "%s: %s\n", disk->facts.items[i].name, disk->facts.items[i].value);
    for (size_t i = 0; i < disk->findings.count; i++)
        buffer_printf(&text, "%s: %s\n", code_info(disk->findings.items[i].code)->name,
                      disk->findings.items[i].message);
    return buffer_string(&text);
}

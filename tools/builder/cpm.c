#include "builder/cpm.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "formats/fs/cpm/diskdef.h"

CpmFormat builder_cpm_format(Arena *arena, const char *name)
{
    CpmDiskdef found;
    if (!cpm_diskdefs_find(cpm_diskdefs_built_in(arena), name, &found) || found.fault) {
        fprintf(stderr, "no usable CP/M format is called %s\n", name);
        abort();
    }
    cpm_format_complete(&found.format);
    return found.format;
}

Span builder_cpm_blank(Arena *arena, const CpmFormat *format)
{
    const size_t size = cpm_raw_size(format);
    uint8_t *bytes = arena_array(arena, size, 1);
    memset(bytes, cpm_stored(format, CPM_FILLER), size);
    return (Span){bytes, size};
}

Builder *builder_cpm_start(Arena *arena, const CpmFormat *format)
{
    CpmFormat stated = *format;
    cpm_format_complete(&stated);
    if (stated.dump == DUMP_UNSTATED)
        stated.dump = DUMP_CYLINDERS;
    ProbeOptions *options = ARENA_NEW(arena, ProbeOptions);
    options->diskdef = stated.name;
    options->diskdefs = span_text(cpm_diskdef_text(arena, &stated));
    return builder_start(arena, builder_cpm_blank(arena, &stated), options);
}

Builder *builder_cpm(Arena *arena, const char *name)
{
    const CpmFormat format = builder_cpm_format(arena, name);
    return builder_cpm_start(arena, &format);
}

Disk *builder_cpm_tracks(const Builder *builder)
{
    Volume volume = *builder->probed;
    volume.disk = disk_new_flat(builder->arena, "raw", builder_bytes(builder), 0);
    Disk *disk = volume.driver->lay_tracks(&volume, builder->arena);
    if (!disk) {
        fprintf(stderr, "%s is not a floppy's format\n", volume.title);
        abort();
    }
    return disk;
}

Span builder_cpm_text(Arena *arena, Random *random, size_t size)
{
    Buffer text = {.arena = arena};
    buffer_add(&text, builder_prose(arena, random, size, "\r\n"));
    buffer_fill(&text, CPM_END_OF_TEXT, CPM_RECORD - size % CPM_RECORD);
    return buffer_span(&text);
}

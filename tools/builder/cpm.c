#include "builder/cpm.h"

#include <stdio.h>
#include <stdlib.h>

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

#include "input/likeness.h"

#include "formats/container/container.h"
#include "formats/probe.h"

static bool has_exact_size(Span file)
{
    Geometry geometry;
    return container_guess_geometry(file.size, &geometry) &&
           container_raw_size(&geometry) == file.size;
}

static bool has_file_system(Arena *arena, Span file)
{
    Arena *scratch = arena_child(arena);
    const ProbeOptions options = {0};
    Probe probe;
    Error error;
    const bool found =
        probe_disk(scratch, disk_new_flat(scratch, "raw", file, 0), &options, &probe, &error) &&
        (probe.volumes.count > 0 || probe.foreign);
    arena_free(scratch);
    return found;
}

Likeness likeness_of(Arena *arena, Span file)
{
    Geometry geometry;
    if (container_recognises(file) || has_exact_size(file) || has_file_system(arena, file))
        return LIKENESS_CLEAR;
    return container_guess_geometry(file.size, &geometry) ? LIKENESS_FAINT : LIKENESS_NONE;
}

bool likeness_is_raw_disk(Arena *arena, Span file)
{
    return has_exact_size(file) && has_file_system(arena, file);
}

#include "ops/save_report.h"

#include <stdlib.h>

#include "base/output.h"
#include "store/ledger.h"
#include "store/location.h"

typedef struct Sink {
    Output *output;
    Error error;
    bool failed;
} Sink;

static ssize_t write_to_sink(void *cookie, const char *bytes, size_t size)
{
    Sink *sink = cookie;
    sink->failed = sink->failed ||
                   !output_write(sink->output, (Span){(const uint8_t *)bytes, size}, &sink->error);
    return sink->failed ? 0 : (ssize_t)size;
}

static bool is_recorded(Store *store, Arena *arena, const char *path)
{
    char *resolved = realpath(path, NULL);
    arena_defer(arena, free, resolved);
    return resolved && (ledger_within(store, arena, location_key(arena, store, path)).count ||
                        ledger_within(store, arena, resolved).count);
}

bool report_save(Store *store, Arena *arena, const ReportOptions *options, const char *path,
                 bool force, Error *error)
{
    OutputRules rules = {.force = force};
    if (store_owns_file(store, path) || is_recorded(store, arena, path))
        VEC_PUSH(arena, &rules.inputs, path);
    Sink *sink = ARENA_NEW(arena, Sink);
    sink->output = output_begin(arena, path, &rules, error);
    if (!sink->output)
        return false;
    FILE *stream = fopencookie(sink, "w", (cookie_io_functions_t){.write = write_to_sink});
    if (!stream)
        arena_exhausted(arena);
    const bool written = report_write(store, arena, options, (Page){stream, false}, error);
    fclose(stream);
    if (sink->failed)
        *error = sink->error;
    return written && !sink->failed && output_commit(sink->output, error);
}

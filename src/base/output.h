/* Files that appear whole or not at all, and never in an input's place. */
#pragma once

#include "base/error.h"
#include "base/span.h"

typedef struct OutputRules {
    bool force;        /* an existing file may be replaced... */
    StringList inputs; /* ...unless it is one of these, by whatever path or link */
} OutputRules;

typedef struct Output Output;

/* Whether the rules allow `path` to be written. */
bool output_allowed(const char *path, const OutputRules *rules, Error *error);

/* Nothing is visible until output_commit. An output not committed vanishes with the arena. */
Output *output_begin(Arena *arena, const char *path, const OutputRules *rules, Error *error);
bool output_write(Output *output, Span bytes, Error *error);
bool output_commit(Output *output, Error *error);

/* All three at once. */
bool output_save(Arena *arena, const char *path, Span bytes, const OutputRules *rules,
                 Error *error);

/* Makes the folder and any above it. */
bool output_make_folder(Arena *arena, const char *path, Error *error);

bool output_same_file(const char *path, const char *other);

/* Writes a repaired copy with its undo file, and turns one back. */
#pragma once

#include "repair/plan.h"
#include "store/store.h"

typedef struct SavedRepair {
    const char *path, *undo_path;
    const char *container;
    const char *sha256_before, *sha256_after;
    StringList warnings; /* a change of container, and what that could not hold */
} SavedRepair;

/* Both files appear, or neither. */
bool repair_save(Arena *arena, const Plan *plan, const char *path, bool force, SavedRepair *out,
                 Error *error);

/* Records the image, which is the plan's, and its repair in that database. */
bool repair_record(Arena *arena, const char *database, Image *image, const Plan *plan,
                   const SavedRepair *saved, Error *error);

/* Writes the original of `repaired` to `path`, and gives its hash. */
bool repair_undo(Arena *arena, const char *repaired, const char *undo_path, const char *path,
                 bool force, Digest *sha256, Error *error);

/* "games-repaired.atr" for games.atr.gz: a name for the copy, in the working folder. */
const char *repair_suggest_name(Arena *arena, const Image *image);

const char *repair_undo_path(Arena *arena, const char *copy);

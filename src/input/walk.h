/*
 * Lists the files under some paths, without reading them: the paths in the order given, and each
 * folder depth first, sorted by name. input/contents.h gives the images in each.
 */
#pragma once

#include "base/arena.h"

/* A file, or all the files of a KryoFlux set. */
typedef struct WalkItem {
    const char *path;       /* of a set, its first file; if named, perhaps "archive!member" */
    const char *host_path;  /* `path` without any "!member" */
    StringList track_files; /* of a set; otherwise empty */
    bool named;             /* one of the paths given, and not met in a folder */
    uint64_t size;          /* on the host; of a set, the total */
    int64_t mtime_ns;       /* since 1970; of a set, the latest */
    const char *error;      /* why the file or folder cannot be read, without its name; or NULL */
} WalkItem;

typedef struct Walk Walk;

/* Links are followed, but no folder is entered twice and no set is given twice. */
NEVER_NULL Walk *walk_start(Arena *arena, StringList paths);

/* False at the end. The item's strings are put in `arena`, and outlive the walk. */
bool walk_next(Walk *walk, Arena *arena, WalkItem *out);

/* How many pipes, sockets, devices and dead links were passed over in folders so far. */
size_t walk_skipped(const Walk *walk);

/* The item for one name as the user wrote it. False, with `out` unset, if that is a folder. */
bool walk_item_named(Arena *arena, const char *name, WalkItem *out);

/* The first file of each KryoFlux set that lies directly in the folder. */
StringList walk_sets_in(Arena *arena, const char *folder);

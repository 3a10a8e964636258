/* One folder's contents, for a file browser. */
#pragma once

#include "base/error.h"

typedef struct FolderItem {
    const char *name;
    bool is_folder;
    uint64_t size;
} FolderItem;

typedef VEC(FolderItem) FolderItemList;

/* ".." first, then folders, then files, each by name. Hidden ones are left out. */
bool folder_list(Arena *arena, const char *path, FolderItemList *out, Error *error);

bool folder_exists(const char *path);

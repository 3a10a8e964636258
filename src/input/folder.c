#include "input/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int folders_first(const void *a, const void *b)
{
    const FolderItem *left = a;
    const FolderItem *right = b;
    if (left->is_folder != right->is_folder)
        return right->is_folder - left->is_folder;
    return strverscmp(left->name, right->name);
}

static void close_folder(void *folder)
{
    closedir(folder);
}

bool folder_list(Arena *arena, const char *path, FolderItemList *out, Error *error)
{
    DIR *folder = opendir(path);
    if (!folder)
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    Arena *opened = arena_child(arena);
    arena_defer(opened, close_folder, folder);
    *out = (FolderItemList){0};
    VEC_PUSH(arena, out, (FolderItem){"..", true, 0});
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (entry->d_name[0] != '.' && fstatat(dirfd(folder), entry->d_name, &status, 0) == 0)
            VEC_PUSH(arena, out,
                     (FolderItem){arena_strdup(arena, entry->d_name), S_ISDIR(status.st_mode),
                                  (uint64_t)status.st_size});
    }
    arena_free(opened);
    qsort(out->items + 1, out->count - 1, sizeof *out->items, folders_first);
    return true;
}

bool folder_exists(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

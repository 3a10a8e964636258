#include "input/walk.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/table.h"
#include "base/text.h"
#include "input/track_set.h"

#define NANOSECONDS INT64_C(1000000000)

typedef struct Folder {
    Arena *arena;
    StringList paths;
    size_t next;
} Folder;

struct Walk {
    Arena *arena;
    VEC(Folder) open; /* the first stands for the paths given */
    Table entered;    /* folders, by device and inode */
    Table sets;       /* that have been given, by prefix */
    size_t skipped;
};

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void close_folder(void *folder)
{
    closedir(folder);
}

static const char *with_slash(Arena *arena, const char *folder)
{
    return *text_base_name(folder) ? arena_printf(arena, "%s/", folder) : folder;
}

/* `prefix` is empty or ends with a slash. On failure errno says why. */
static bool list_folder(Arena *arena, const char *prefix, StringList *paths)
{
    DIR *folder = opendir(*prefix ? prefix : ".");
    if (!folder)
        return false;
    Arena *scratch = arena_child(arena);
    arena_defer(scratch, close_folder, folder);
    for (const struct dirent *entry; (errno = 0, entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            VEC_PUSH(arena, paths, arena_printf(arena, "%s%s", prefix, entry->d_name));
    const int cause = errno;
    arena_free(scratch);
    if (paths->count)
        qsort(paths->items, paths->count, sizeof *paths->items, by_name);
    errno = cause;
    return cause == 0;
}

static void add_status(WalkItem *item, const struct stat *status)
{
    const int64_t seconds = MIN(MAX(status->st_mtim.tv_sec, 0), INT64_MAX / NANOSECONDS - 1);
    item->size += status->st_size;
    item->mtime_ns = MAX(item->mtime_ns, seconds * NANOSECONDS + status->st_mtim.tv_nsec);
}

/* Widens the item to the KryoFlux set that its file belongs to, if it does. */
static void gather_set(Arena *arena, const StringList *neighbours, WalkItem *item)
{
    WalkItem set = {.named = item->named};
    for (size_t i = 0; i < neighbours->count; i++) {
        struct stat status;
        const char *path = neighbours->items[i];
        if (track_name_same_set(item->path, path) && stat(path, &status) == 0 &&
            S_ISREG(status.st_mode)) {
            VEC_PUSH(arena, &set.track_files, arena_strdup(arena, path));
            add_status(&set, &status);
        }
    }
    if (set.track_files.count && track_set_is_flux(arena, &set.track_files)) {
        set.path = set.host_path = set.track_files.items[0];
        *item = set;
    }
}

static bool is_track_name(const char *path)
{
    TrackName name;
    return track_name_parse(path, &name);
}

/* The longest part before a `!` that is a file, so a file really named with one wins. */
static const char *find_archive(Arena *arena, const char *name, struct stat *status)
{
    char *path = arena_strdup(arena, name);
    for (char *mark; (mark = strrchr(path, '!'));) {
        *mark = '\0';
        if (stat(path, status) == 0 && !S_ISDIR(status->st_mode))
            return path;
    }
    return NULL;
}

bool walk_item_named(Arena *arena, const char *name, WalkItem *out)
{
    struct stat status;
    const int cause = stat(name, &status) == 0 ? 0 : errno;
    if (!cause && S_ISDIR(status.st_mode))
        return false;
    *out = (WalkItem){.path = arena_strdup(arena, name), .named = true};
    out->host_path = cause ? find_archive(arena, name, &status) : out->path;
    if (!out->host_path) {
        out->host_path = out->path;
        out->error = arena_strdup(arena, strerror(cause));
        return true;
    }
    add_status(out, &status);
    if (!cause && is_track_name(name)) {
        StringList neighbours = {0};
        const int folder_length = (int)(text_base_name(name) - name);
        if (!list_folder(arena, arena_printf(arena, "%.*s", folder_length, name), &neighbours))
            VEC_PUSH(arena, &neighbours, name);
        gather_set(arena, &neighbours, out);
    }
    return true;
}

StringList walk_sets_in(Arena *arena, const char *folder)
{
    StringList paths = {0};
    StringList sets = {0};
    Table tried = {.arena = arena};
    list_folder(arena, with_slash(arena, folder), &paths);
    for (size_t i = 0; i < paths.count; i++) {
        WalkItem item = {.path = paths.items[i]};
        TrackName name;
        if (track_name_parse(item.path, &name) && (*table_at(&tried, name.prefix))++ == 0)
            gather_set(arena, &paths, &item);
        if (item.track_files.count)
            VEC_PUSH(arena, &sets, item.path);
    }
    return sets;
}

Walk *walk_start(Arena *arena, StringList paths)
{
    Walk *walk = ARENA_NEW(arena, Walk);
    *walk = (Walk){.arena = arena, .entered = {.arena = arena}, .sets = {.arena = arena}};
    VEC_PUSH(arena, &walk->open, (Folder){.paths = paths});
    return walk;
}

size_t walk_skipped(const Walk *walk)
{
    return walk->skipped;
}

static bool first_visit(Walk *walk, const struct stat *folder)
{
    const uint64_t key[] = {folder->st_dev, folder->st_ino};
    return (*table_at(&walk->entered, SPAN_OF(key)))++ == 0;
}

/* True if that gives an item, which it does only when the folder cannot be read. */
static bool enter(Walk *walk, Arena *arena, const char *path, WalkItem *out)
{
    struct stat status;
    if (stat(path, &status) == 0 && !first_visit(walk, &status))
        return false;
    Folder folder = {.arena = arena_child(walk->arena)};
    const bool listed = list_folder(folder.arena, with_slash(folder.arena, path), &folder.paths);
    if (!listed) {
        const char *error = arena_printf(arena, "the folder cannot be read: %s", strerror(errno));
        *out = (WalkItem){.path = arena_strdup(arena, path), .error = error};
        out->host_path = out->path;
        out->named = walk->open.count == 1;
    }
    VEC_PUSH(walk->arena, &walk->open, folder);
    return !listed;
}

static bool visit_in_folder(Walk *walk, Arena *arena, const char *path, WalkItem *out)
{
    struct stat status;
    const int cause = stat(path, &status) == 0 ? 0 : errno;
    if (!cause && S_ISDIR(status.st_mode))
        return enter(walk, arena, path, out);
    if (cause ? cause == ENOENT || cause == ELOOP : !S_ISREG(status.st_mode)) {
        walk->skipped++;
        return false;
    }
    *out = (WalkItem){.path = arena_strdup(arena, path)};
    out->host_path = out->path;
    if (cause)
        out->error = arena_strdup(arena, strerror(cause));
    else
        add_status(out, &status);
    if (!cause && is_track_name(path))
        gather_set(arena, &VEC_LAST(&walk->open)->paths, out);
    return true;
}

static bool visit(Walk *walk, Arena *arena, const char *path, WalkItem *out)
{
    TrackName name;
    const bool track = track_name_parse(path, &name);
    if (track && table_get(&walk->sets, name.prefix))
        return false;
    const bool given = walk->open.count > 1
                           ? visit_in_folder(walk, arena, path, out)
                           : walk_item_named(arena, path, out) || enter(walk, arena, path, out);
    if (given && track && out->track_files.count)
        *table_at(&walk->sets, name.prefix) = true;
    return given;
}

bool walk_next(Walk *walk, Arena *arena, WalkItem *out)
{
    while (walk->open.count) {
        Folder *folder = VEC_LAST(&walk->open);
        if (folder->next == folder->paths.count) {
            arena_free(folder->arena);
            walk->open.count--;
        } else if (visit(walk, arena, folder->paths.items[folder->next++], out)) {
            return true;
        }
    }
    return false;
}

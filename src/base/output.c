#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"

enum {
    NAME_ATTEMPTS = 1000,
};

struct Output {
    Arena *arena;
    const char *path;
    const char *temporary; /* NULL while the file has no name at all */
    int fd;
    bool force;
};

static bool cannot_write(const char *path, Error *error)
{
    return FAIL(error, "cannot write %s: %s", path, strerror(errno));
}

bool output_same_file(const char *path, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool output_allowed(const char *path, const OutputRules *rules, Error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno == ENOENT || cannot_write(path, error);
    for (size_t i = 0; i < rules->inputs.count; i++)
        if (output_same_file(path, rules->inputs.items[i]))
            return FAIL(error, "%s is the input, which is never written to; choose another name",
                        path);
    if (!S_ISREG(status.st_mode) && !S_ISLNK(status.st_mode))
        return FAIL(error, "cannot write %s: it is %s", path,
                    S_ISDIR(status.st_mode) ? "a folder" : "not an ordinary file");
    return rules->force || FAIL(error, "%s already exists; --force replaces it", path);
}

static void abandon(void *resource)
{
    Output *output = resource;
    if (output->fd >= 0)
        close(output->fd);
    if (output->temporary)
        unlink(output->temporary);
    output->fd = -1;
    output->temporary = NULL;
}

static const char *beside(const Output *output, const char *name)
{
    const int folder_length = (int)(text_base_name(output->path) - output->path);
    return arena_printf(output->arena, "%.*s%s", folder_length, output->path, name);
}

static const char *descriptor_path(const Output *output)
{
    return arena_printf(output->arena, "/proc/self/fd/%d", output->fd);
}

static bool link_descriptor(const Output *output, const char *name)
{
    return linkat(AT_FDCWD, descriptor_path(output), AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
}

/* Names the open file, or creates one if none is open. */
static bool take_temporary_name(Output *output)
{
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        const char *name =
            beside(output, arena_printf(output->arena, ".e5rescue-%d-%d.tmp", getpid(), attempt));
        const bool taken =
            output->fd >= 0
                ? link_descriptor(output, name)
                : (output->fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) >= 0;
        if (taken)
            output->temporary = name;
        if (taken || errno != EEXIST)
            return taken;
    }
    return false;
}

Output *output_begin(Arena *arena, const char *path, const OutputRules *rules, Error *error)
{
    if (!output_allowed(path, rules, error))
        return NULL;
    Output *output = ARENA_NEW(arena, Output);
    *output = (Output){arena, arena_strdup(arena, path), NULL, -1, rules->force};
    arena_defer(arena, abandon, output);
    /* A file with no name leaves nothing behind even after kill -9, but FAT and NFS have none. */
    output->fd = open(beside(output, "."), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (output->fd >= 0 && access(descriptor_path(output), F_OK) != 0)
        abandon(output);
    if (output->fd >= 0 || take_temporary_name(output))
        return output;
    cannot_write(path, error);
    return NULL;
}

bool output_write(Output *output, Span bytes, Error *error)
{
    while (bytes.size) {
        const ssize_t written = write(output->fd, bytes.data, bytes.size);
        if (written < 0 && errno != EINTR)
            return cannot_write(output->path, error);
        bytes = span_from(bytes, (size_t)MAX(written, 0));
    }
    return true;
}

static bool rename_without_replacing(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EINVAL && errno != ENOSYS)
        return false;
    if (access(to, F_OK) != 0)
        return rename(from, to) == 0;
    errno = EEXIST;
    return false;
}

static bool publish(Output *output)
{
    if (!output->temporary) {
        if (link_descriptor(output, output->path))
            return true;
        if (errno != EEXIST || !output->force || !take_temporary_name(output))
            return false;
    }
    if (output->force ? rename(output->temporary, output->path) != 0
                      : !rename_without_replacing(output->temporary, output->path))
        return false;
    output->temporary = NULL;
    return true;
}

bool output_commit(Output *output, Error *error)
{
    const bool done =
        (fsync(output->fd) == 0 && publish(output)) || cannot_write(output->path, error);
    abandon(output);
    return done;
}

bool output_save(Arena *arena, const char *path, Span bytes, const OutputRules *rules, Error *error)
{
    Arena *scratch = arena_child(arena);
    Output *output = output_begin(scratch, path, rules, error);
    const bool saved = output && output_write(output, bytes, error) && output_commit(output, error);
    arena_free(scratch);
    return saved;
}

bool output_make_folder(Arena *arena, const char *path, Error *error)
{
    char *partial = arena_printf(arena, "%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        struct stat status;
        const int cause = mkdir(partial, 0777) == 0 ? 0 : errno;
        if (cause && (stat(partial, &status) != 0 || !S_ISDIR(status.st_mode)))
            return FAIL(error, "cannot make the folder %s: %s", partial,
                        cause == EEXIST ? "a file has that name" : strerror(cause));
        *slash = '/';
    }
    return true;
}

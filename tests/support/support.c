#include "support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

int support_setup(void **state)
{
    *state = arena_new();
    return *state ? 0 : -1;
}

int support_teardown(void **state)
{
    arena_free(*state);
    return 0;
}

void support_assert_span_equal(Span a, Span b, const char *file, int line)
{
    if (span_equal(a, b))
        return;
    size_t at = 0;
    while (at < MIN(a.size, b.size) && a.data[at] == b.data[at])
        at++;
    print_error("%s:%d: %zu bytes against %zu, first differing at %zu\n", file, line, a.size,
                b.size, at);
    _fail(file, line);
}

void support_assert_contains(const char *text, const char *part, const char *file, int line)
{
    if (text && strstr(text, part))
        return;
    fprintf(stderr, "%s:%d: \"%s\" is not in:\n%s\n", file, line, part, text ? text : "(null)");
    _fail(file, line);
}

/* cmocka's failure does not return, but is not declared so. */
static _Noreturn void give_up(const char *what, const char *name)
{
    fail_msg("%s %s", what, name);
    abort();
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_tree(void *path)
{
    nftw(path, remove_one, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_folder(Arena *arena)
{
    char *path = arena_strdup(arena, P_tmpdir "/e5rescue-test-XXXXXX");
    if (!mkdtemp(path))
        give_up("cannot make", path);
    arena_defer(arena, remove_tree, path);
    return path;
}

const char *put_file(Arena *arena, const char *folder, const char *name, Span bytes)
{
    const char *path = arena_printf(arena, "%s/%s", folder, name);
    FILE *file = fopen(path, "wb");
    if (!file)
        give_up("cannot write", path);
    if (bytes.size)
        assert_int_equal(fwrite(bytes.data, 1, bytes.size, file), bytes.size);
    assert_int_equal(fclose(file), 0);
    return path;
}

static Buffer slurp(Arena *arena, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        give_up("cannot read", path);
    Buffer contents = {.arena = arena};
    uint8_t chunk[16384];
    for (size_t size; (size = fread(chunk, 1, sizeof chunk, file)) > 0;)
        buffer_add(&contents, (Span){chunk, size});
    fclose(file);
    return contents;
}

Span get_file(Arena *arena, const char *path)
{
    const Buffer contents = slurp(arena, path);
    return buffer_span(&contents);
}

Run run_shell(Arena *arena, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *command = arena_vprintf(arena, format, args);
    va_end(args);
    const char *folder = scratch_folder(arena);
    const int status = system(arena_printf(arena,
                                           "PATH=$(dirname \"${E5RESCUE:-$PWD/build/x}\"):$PATH\n"
                                           "{ %s\n} >%s/out 2>%s/err </dev/null",
                                           command, folder, folder));
    Buffer out = slurp(arena, arena_printf(arena, "%s/out", folder));
    Buffer err = slurp(arena, arena_printf(arena, "%s/err", folder));
    const Run run = {WIFEXITED(status) ? WEXITSTATUS(status) : -1, buffer_string(&out),
                     buffer_string(&err)};
    if (strstr(run.err, "Sanitizer") || strstr(run.err, "runtime error:"))
        give_up(command, run.err);
    return run;
}

const Finding *find_finding(const Image *image, FindingCode code)
{
    const Finding *found = findings_find(&image->findings, code);
    for (size_t i = 0; !found && i < image->surveys.count; i++)
        found = findings_find(&image->surveys.items[i]->findings, code);
    return found;
}

const File *find_file(const Image *image, const char *path)
{
    if (image->surveys.count == 0)
        give_up("no volume in which to find", path);
    const FileList *files = &image->surveys.items[0]->files;
    for (size_t i = 0; i < files->count; i++)
        if (strcmp(files->items[i].path, path) == 0)
            return &files->items[i];
    give_up("no file", path);
}

Span read_file(const Image *image, const char *path)
{
    const File *file = find_file(image, path);
    return survey_read(image->arena, image->surveys.items[0], &file->pieces);
}

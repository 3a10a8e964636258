#include "input/blob.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"

enum {
    /* Reading a floppy is faster than mapping it, and a failing medium gives no SIGBUS. */
    LARGEST_READ = 2 << 20,
    LARGEST_ON_HEAP = 16 << 20,
    CHUNK_SIZE = 65536,
    GIB_SHIFT = 30,
};

static bool fail_with_errno(Error *error)
{
    return FAIL(error, "%s", strerror(errno));
}

static bool fail_to_spill(Error *error)
{
    return FAIL(error, "cannot unpack it to a temporary file (set TMPDIR): %s", strerror(errno));
}

static bool reserve(Blob *blob, size_t size, Error *error)
{
    if (size <= blob->capacity)
        return true;
    const size_t capacity = MAX(size, blob->capacity * 2);
    uint8_t *data = realloc(blob->data, capacity);
    if (!data)
        return FAIL(error, "not enough memory");
    blob->data = data;
    blob->capacity = capacity;
    return true;
}

static bool map(Blob *blob, int fd, uint64_t size, Error *error)
{
    void *data = size <= SIZE_MAX ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0) : MAP_FAILED;
    if (data == MAP_FAILED)
        return FAIL(error, "cannot map it into memory: %s", strerror(errno));
    blob->data = data;
    blob->size = size;
    blob->mapped = true;
    return true;
}

static FILE *open_temporary(void)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/e5rescue-XXXXXX", folder && *folder ? folder : P_tmpdir);
    const int fd = mkostemp(path, O_CLOEXEC);
    if (fd < 0)
        return NULL;
    unlink(path);
    FILE *file = fdopen(fd, "w+");
    if (!file)
        close(fd);
    return file;
}

/* Zeros become holes, so an empty hard disk takes no room. */
static bool write_spill(FILE *spill, Span bytes, Error *error)
{
    const bool done = span_is_all(bytes, 0) ? fseeko(spill, (off_t)bytes.size, SEEK_CUR) == 0
                                            : fwrite(bytes.data, bytes.size, 1, spill) == 1;
    return done || fail_to_spill(error);
}

static bool start_spill(Blob *blob, Error *error)
{
    blob->spill = open_temporary();
    if (!blob->spill)
        return fail_to_spill(error);
    const bool written = write_spill(blob->spill, blob_span(blob), error);
    free(blob->data);
    blob->data = NULL;
    blob->capacity = 0;
    return written;
}

bool blob_can_hold(uint64_t size, Error *error)
{
    return size <= LIMIT_UNPACKED_BYTES ||
           FAIL(error, "it unpacks to more than the limit of %d GiB; unpack it first",
                (int)(LIMIT_UNPACKED_BYTES >> GIB_SHIFT));
}

bool blob_append(Blob *blob, Span bytes, Error *error)
{
    const uint64_t size = (uint64_t)blob->size + bytes.size;
    if (bytes.size == 0)
        return true;
    if (!blob_can_hold(size, error))
        return false;
    if (!blob->spill && size > LARGEST_ON_HEAP && !start_spill(blob, error))
        return false;
    if (blob->spill ? !write_spill(blob->spill, bytes, error) : !reserve(blob, size, error))
        return false;
    if (!blob->spill)
        memcpy(blob->data + blob->size, bytes.data, bytes.size);
    blob->size = size;
    return true;
}

bool blob_append_zeros(Blob *blob, uint64_t count, Error *error)
{
    static const uint8_t zeros[CHUNK_SIZE];
    for (uint64_t done = 0; done < count; done += sizeof zeros)
        if (!blob_append(blob, span_sub(SPAN_OF(zeros), 0, count - done), error))
            return false;
    return true;
}

bool blob_seal(Blob *blob, Error *error)
{
    if (!blob->spill)
        return true;
    const int fd = fileno(blob->spill);
    if (fflush(blob->spill) != 0 || ferror(blob->spill) || ftruncate(fd, (off_t)blob->size) != 0)
        return fail_to_spill(error);
    if (!map(blob, fd, blob->size, error))
        return false;
    fclose(blob->spill);
    blob->spill = NULL;
    return true;
}

static bool load_pipe(Blob *blob, int fd, Error *error)
{
    uint8_t chunk[CHUNK_SIZE];
    fcntl(fd, F_SETFL, 0);
    for (ssize_t got; (got = read(fd, chunk, sizeof chunk)) != 0;) {
        if (got < 0 && errno != EINTR)
            return fail_with_errno(error);
        if (got > 0 && !blob_append(blob, (Span){chunk, (size_t)got}, error))
            return false;
    }
    return blob_seal(blob, error);
}

static bool load_sized(Blob *blob, int fd, off_t size, off_t largest_read, Error *error)
{
    if (size < 0)
        return fail_with_errno(error);
    if ((uint64_t)size > LIMIT_IMAGE_BYTES)
        return FAIL(error, "it is larger than the limit of %d GiB",
                    (int)(LIMIT_IMAGE_BYTES >> GIB_SHIFT));
    if (size > largest_read)
        return map(blob, fd, size, error);
    if (!reserve(blob, size, error))
        return false;
    for (ssize_t got = 1; got != 0 && blob->size < (size_t)size; blob->size += MAX(got, 0)) {
        got = pread(fd, blob->data + blob->size, size - blob->size, (off_t)blob->size);
        if (got < 0 && errno != EINTR)
            return fail_with_errno(error);
    }
    return true;
}

static bool load(Blob *blob, int fd, off_t largest_read, Error *error)
{
    struct stat status;
    if (fstat(fd, &status) != 0)
        return fail_with_errno(error);
    if (S_ISREG(status.st_mode))
        return load_sized(blob, fd, status.st_size, largest_read, error);
    if (S_ISBLK(status.st_mode))
        return load_sized(blob, fd, lseek(fd, 0, SEEK_END), largest_read, error);
    if (S_ISFIFO(status.st_mode))
        return load_pipe(blob, fd, error);
    return FAIL(error, "it is a %s, not a file", S_ISDIR(status.st_mode) ? "folder" : "device");
}

static bool open_and_load(Blob *blob, const char *path, off_t largest_read, Error *error)
{
    /* Without O_NONBLOCK, opening a pipe that has no writer would wait for ever. */
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (fd < 0)
        return fail_with_errno(error);
    const bool loaded = load(blob, fd, largest_read, error);
    close(fd);
    if (!loaded)
        blob_release(blob);
    return loaded;
}

bool blob_load(Blob *blob, const char *path, Error *error)
{
    return open_and_load(blob, path, LARGEST_READ, error);
}

bool blob_map(Blob *blob, const char *path, Error *error)
{
    return open_and_load(blob, path, 0, error) || blob_load(blob, path, error);
}

void blob_drop_pages(Span mapped)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const Span aligned = span_from(mapped, -(uintptr_t)mapped.data % page);
    if (aligned.size >= page)
        madvise((void *)aligned.data, aligned.size / page * page, MADV_DONTNEED);
}

void blob_release(Blob *blob)
{
    if (blob->spill)
        fclose(blob->spill);
    if (blob->mapped)
        munmap(blob->data, blob->size);
    else
        free(blob->data);
    *blob = (Blob){0};
}

static void release_deferred(void *blob)
{
    blob_release(blob);
}

Blob *blob_new(Arena *arena)
{
    Blob *blob = ARENA_NEW(arena, Blob);
    arena_defer(arena, release_deferred, blob);
    return blob;
}

Span blob_keep(Blob *blob, Arena *arena)
{
    Blob *kept = blob_new(arena);
    *kept = *blob;
    *blob = (Blob){0};
    return blob_span(kept);
}

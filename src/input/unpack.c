#include "input/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>

#include "base/table.h"
#include "base/text.h"
#include "input/gzip.h"

enum {
    TAR_MAGIC_AT = 257,
    TAR_HEADER_SIZE = 512,
    MOST_FAILED_HEADERS = 1000,
};

struct Packing {
    const char *name;
    const char *with_tar; /* of a compressor, its name around a tar; NULL for an archive */
    size_t magic_at;
    const char *magic;
    int (*enable)(struct archive *archive);
};

enum {
    GZIP,
    TAR,
    ZIP,
};

static const Packing packings[] = {
    [GZIP] = {"gzip", "tar.gz", 0, "\x1F\x8B\x08", archive_read_support_filter_gzip},
    [TAR] = {"tar", NULL, TAR_MAGIC_AT, "ustar", archive_read_support_format_tar},
    [ZIP] = {"zip", NULL, 0, "PK\3\4", archive_read_support_format_zip},
    {"bzip2", "tar.bz2", 0, "BZh", archive_read_support_filter_bzip2},
    {"xz", "tar.xz", 0, "\3757zXZ", archive_read_support_filter_xz},
    {"zip", NULL, 0, "PK\5\6", archive_read_support_format_zip},
    {"zip", NULL, 0, "PK00PK\3\4", archive_read_support_format_zip},
    {"7z", NULL, 0, "7z\xBC\xAF\x27\x1C", archive_read_support_format_7zip},
};

/* Ignores a zip's directory, and looks for each member's own header. */
static const Packing zip_by_scanning = {"zip", NULL, 0, "",
                                        archive_read_support_format_zip_streamable};

struct Unpacker {
    Arena *arena;
    const Packing *packing;
    Span file;
    struct archive *archive; /* NULL for plain gzip */
    struct archive_entry *entry;
    locale_t utf8;
    bool single;  /* a compressed file with no tar in it */
    bool started; /* the first header, read on opening, has been handed over */
    int status;   /* of the last header */
    int failures;
    Table given; /* the names so far, in a zip */
};

static bool begins_as(const Packing *packing, Span file)
{
    return span_matches(file, packing->magic_at, packing->magic);
}

const Packing *packing_of(Span file)
{
    for (size_t i = 0; i < COUNT_OF(packings); i++)
        if (begins_as(&packings[i], file))
            return &packings[i];
    return NULL;
}

bool packing_is_mistakable(const Packing *packing)
{
    return packing != &packings[TAR]; /* whose header has a checksum */
}

const char *unpacker_name(const Unpacker *unpacker)
{
    const Packing *packing = unpacker->packing;
    return packing->with_tar && !unpacker->single ? packing->with_tar : packing->name;
}

static bool lacks_memory(const Unpacker *unpacker)
{
    return unpacker->archive && archive_errno(unpacker->archive) == ENOMEM;
}

static bool fail_to_unpack(const Unpacker *unpacker, Error *error)
{
    if (lacks_memory(unpacker))
        return FAIL(error, "there is not enough memory to unpack the %s data",
                    unpacker_name(unpacker));
    const char *cause = unpacker->archive ? archive_error_string(unpacker->archive) : NULL;
    return FAIL(error, "the %s data cannot be unpacked: %s", unpacker_name(unpacker),
                cause && *cause ? text_printable(unpacker->arena, span_text(cause))
                                : "it is damaged or cut short");
}

static void close_unpacker(void *resource)
{
    Unpacker *unpacker = resource;
    archive_read_free(unpacker->archive);
    if (unpacker->utf8)
        freelocale(unpacker->utf8);
}

/* libarchive turns names into the thread's character set, and loses those that do not fit. */
static const char *read_header(Unpacker *unpacker)
{
    const locale_t before = uselocale(unpacker->utf8);
    if (unpacker->started || !unpacker->entry)
        unpacker->status = archive_read_next_header(unpacker->archive, &unpacker->entry);
    const bool read = unpacker->status == ARCHIVE_OK || unpacker->status == ARCHIVE_WARN;
    const char *name = read ? archive_entry_pathname(unpacker->entry) : NULL;
    uselocale(before);
    return read && !name ? "unnamed" : name;
}

static bool start_reading(Unpacker *unpacker, bool try_tar)
{
    archive_read_free(unpacker->archive);
    unpacker->entry = NULL;
    unpacker->archive = archive_read_new();
    if (!unpacker->archive)
        arena_exhausted(unpacker->arena);
    unpacker->packing->enable(unpacker->archive);
    if (unpacker->packing->with_tar)
        archive_read_support_format_raw(unpacker->archive);
    if (try_tar)
        archive_read_support_format_tar(unpacker->archive);
    /* Past a damaged header, the zeros in a disk image must not pass for the end. */
    archive_read_set_format_option(unpacker->archive, "tar", "read_concatenated_archives", "1");
    archive_clear_error(unpacker->archive);
    if (!unpacker->utf8)
        unpacker->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    unpacker->status =
        archive_read_open_memory(unpacker->archive, unpacker->file.data, unpacker->file.size);
    return unpacker->status == ARCHIVE_OK && read_header(unpacker);
}

static bool start_compressed(Unpacker *unpacker)
{
    uint8_t header[TAR_HEADER_SIZE];
    unpacker->single = true;
    if (unpacker->packing == &packings[GZIP]) {
        const Span head = gzip_peek(unpacker->arena, unpacker->file, header, sizeof header);
        if (!begins_as(&packings[TAR], head))
            return head.size > 0;
    }
    /* To libarchive, a disk that begins with zeros is an empty tar; hence the second try. */
    if (!start_reading(unpacker, true) && !start_reading(unpacker, false))
        return false;
    unpacker->single = archive_format(unpacker->archive) == ARCHIVE_FORMAT_RAW;
    return archive_filter_code(unpacker->archive, 0) != ARCHIVE_FILTER_NONE;
}

Unpacker *unpacker_open(Arena *arena, const Packing *packing, Span file, Error *error)
{
    Unpacker *unpacker = ARENA_NEW(arena, Unpacker);
    *unpacker =
        (Unpacker){.arena = arena, .packing = packing, .file = file, .given = {.arena = arena}};
    arena_defer(arena, close_unpacker, unpacker);
    const bool opened = packing->with_tar
                            ? start_compressed(unpacker)
                            : start_reading(unpacker, false) || unpacker->status == ARCHIVE_EOF;
    return opened || fail_to_unpack(unpacker, error) ? unpacker : NULL;
}

static bool is_new_file(Unpacker *unpacker, const char *name)
{
    if (archive_entry_filetype(unpacker->entry) != AE_IFREG ||
        archive_entry_hardlink(unpacker->entry))
        return false;
    if (unpacker->packing == &packings[ZIP])
        *table_at(&unpacker->given, span_text(name)) = true;
    return unpacker->packing != &zip_by_scanning || !table_get(&unpacker->given, span_text(name));
}

/* libarchive gives up on a zip at its first damaged header, so that is read again another way. */
static Step pass_bad_header(Unpacker *unpacker, Error *error)
{
    fail_to_unpack(unpacker, error);
    if (unpacker->status == ARCHIVE_FATAL && unpacker->packing == &packings[ZIP]) {
        unpacker->packing = &zip_by_scanning;
        unpacker->started = false;
        return start_reading(unpacker, false) ? STEP_SKIPPED : STEP_BROKEN;
    }
    const bool hopeless =
        unpacker->status == ARCHIVE_FATAL || ++unpacker->failures > MOST_FAILED_HEADERS;
    return hopeless ? STEP_BROKEN : STEP_SKIPPED;
}

Step unpacker_next(Unpacker *unpacker, const char **name, Error *error)
{
    *name = NULL;
    if (unpacker->single) {
        const bool first = !unpacker->started;
        unpacker->started = true;
        return first ? STEP_MEMBER : STEP_END;
    }
    while (unpacker->status != ARCHIVE_EOF) {
        /* In a tar, each block after a damaged header is tried as the next one. */
        const bool searching = unpacker->status == ARCHIVE_RETRY;
        const char *found = read_header(unpacker);
        unpacker->started = true;
        if (found && is_new_file(unpacker, found)) {
            *name = found;
            return STEP_MEMBER;
        }
        if (!found && unpacker->status != ARCHIVE_EOF &&
            !(searching && unpacker->status == ARCHIVE_RETRY))
            return pass_bad_header(unpacker, error);
    }
    return STEP_END;
}

static bool read_blocks(Unpacker *unpacker, Blob *blob, Flaw *flaw, Error *error)
{
    const bool sized = archive_entry_size_is_set(unpacker->entry);
    const uint64_t size = sized ? (uint64_t)archive_entry_size(unpacker->entry) : 0;
    if (archive_entry_is_data_encrypted(unpacker->entry))
        return FAIL(error, "it is encrypted");
    if (!blob_can_hold(size, error))
        return false;
    int status = ARCHIVE_OK;
    while (status == ARCHIVE_OK) {
        const void *block = NULL;
        size_t length = 0;
        la_int64_t offset = 0;
        status = archive_read_data_block(unpacker->archive, &block, &length, &offset);
        /* A failed checksum comes with the last block; a gap is a hole in a sparse file. */
        if (status >= ARCHIVE_FAILED &&
            (!blob_append_zeros(blob, MAX(offset - (la_int64_t)blob->size, 0), error) ||
             !blob_append(blob, (Span){block, block ? length : 0}, error)))
            return false;
    }
    if (status != ARCHIVE_EOF && lacks_memory(unpacker))
        return fail_to_unpack(unpacker, error);
    if (status != ARCHIVE_EOF && sized && blob->size >= size)
        *flaw = (Flaw){CODE_BAD_CHECKSUM,
                       "the archive's checksum does not match, so bytes of the image may be wrong"};
    else if (status != ARCHIVE_EOF)
        *flaw = (Flaw){CODE_TRUNCATED, "the packed data is damaged or cut short; what comes before "
                                       "that was unpacked"};
    return true;
}

bool unpacker_read(Unpacker *unpacker, Blob *blob, Flaw *flaw, Error *error)
{
    Flaw own = {0};
    if (!(unpacker->archive ? read_blocks(unpacker, blob, &own, error)
                            : gzip_unpack(unpacker->file, blob, &own, error)))
        return false;
    if (own.message && blob->size == 0)
        return fail_to_unpack(unpacker, error);
    if (own.message)
        *flaw = own;
    return blob_seal(blob, error);
}

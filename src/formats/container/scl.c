/* SCL: TR-DOS files without their disk. They are laid out on an empty one, as a TRD image. */
#include "base/text.h"
#include "formats/container/container.h"
#include "formats/fs/trdos/trdos.h"

#define SIGNATURE "SINCLAIR"

enum {
    FILE_COUNT = 8,
    HEADER_SIZE = 9,
    ENTRY_SIZE = TRDOS_ENTRY_START, /* a catalogue entry without its place */
    SUM_SIZE = 4,
    INFO_OFFSET = TRDOS_INFO_SECTOR * TRDOS_SECTOR_SIZE,
    DATA_START = TRDOS_TRACK_SECTORS * TRDOS_SECTOR_SIZE,
    CYLINDER_SECTORS = 2 * TRDOS_TRACK_SECTORS,
    LAST_END = TRDOS_MAX_SECTORS - CYLINDER_SECTORS, /* leaves room for the free pointer */
};

static Span entry_at(Span file, uint32_t number)
{
    return span_sub(file, HEADER_SIZE + number * ENTRY_SIZE, ENTRY_SIZE);
}

static bool is_trd(Span file)
{
    return trdos_place(file, TRDOS_ENTRY_START) == TRDOS_TRACK_SECTORS &&
           span_u8(file, INFO_OFFSET + TRDOS_INFO_MARK) == TRDOS_MARK;
}

/* A text may start with the same word, and so may the first name on a disk. */
static bool recognise(Span file)
{
    if (file.size < HEADER_SIZE || !span_matches(file, 0, SIGNATURE) || is_trd(file))
        return false;
    const Span start = span_sub(file, FILE_COUNT, 1 + ENTRY_SIZE);
    for (size_t i = 0; i < start.size; i++)
        if (start.data[i] < ' ' || start.data[i] > '~')
            return true;
    return false;
}

/* How many of the files a disk has room for, and the sector after them. */
static uint32_t files_that_fit(Span file, uint32_t *end)
{
    const uint32_t stated = span_u8(file, FILE_COUNT);
    uint32_t count = 0;
    *end = TRDOS_TRACK_SECTORS;
    for (; count < MIN(stated, TRDOS_SLOTS); count++) {
        const uint32_t sectors = span_u8(entry_at(file, count), TRDOS_ENTRY_SECTORS);
        if (*end + sectors > LAST_END)
            break;
        *end += sectors;
    }
    return count;
}

static void lay_track_zero(uint8_t *image, Span file, uint32_t count, uint32_t total)
{
    uint8_t *info = image + INFO_OFFSET;
    uint32_t next = TRDOS_TRACK_SECTORS;
    for (uint32_t i = 0; i < count; i++) {
        uint8_t *entry = image + i * TRDOS_ENTRY_SIZE;
        span_copy(entry, ENTRY_SIZE, entry_at(file, i));
        /* Here that cannot mean the end, and on the disk it would hide the later files. */
        if (entry[0] == TRDOS_END_MARK)
            entry[0] = TRDOS_DELETED_MARK;
        trdos_put_place(entry + TRDOS_ENTRY_START, next);
        next += entry[TRDOS_ENTRY_SECTORS];
        if (entry[0] == TRDOS_DELETED_MARK)
            info[TRDOS_INFO_DELETED]++;
    }
    trdos_put_place(info + TRDOS_INFO_FIRST_FREE, next);
    info[TRDOS_INFO_TYPE] = TRDOS_TYPE_80_DOUBLE;
    info[TRDOS_INFO_ENTRIES] = (uint8_t)count;
    put_le16(info + TRDOS_INFO_FREE, total - next);
    info[TRDOS_INFO_MARK] = TRDOS_MARK;
    memset(info + TRDOS_INFO_LABEL, ' ', TRDOS_NAME_SIZE);
}

static void check_sum(Arena *arena, Disk *disk, Span file, size_t end)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < end; i++)
        sum += span_u8(file, i);
    if (!span_has(file, end, SUM_SIZE))
        finding_add(arena, &disk->findings, CODE_TRUNCATED,
                    "the SCL file ends before its checksum");
    else if (sum != span_le32(file, end))
        finding_add(arena, &disk->findings, CODE_BAD_CHECKSUM,
                    "the SCL file's checksum is %08X, but its bytes add up to %08X",
                    span_le32(file, end), sum);
}

static Disk *read_scl(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    const uint32_t stated = span_u8(file, FILE_COUNT);
    const size_t data_offset = HEADER_SIZE + stated * ENTRY_SIZE;
    if (file.size < data_offset) {
        error_set(error, "the SCL file ends inside its list of %s",
                  text_count(arena, stated, "file"));
        return NULL;
    }
    uint32_t end;
    const uint32_t count = files_that_fit(file, &end);
    const uint32_t total =
        MAX(TRDOS_FULL_DISK, (uint32_t)divide_up(end, CYLINDER_SECTORS) * CYLINDER_SECTORS);
    const size_t wanted = (size_t)end * TRDOS_SECTOR_SIZE - DATA_START;
    const Span data = span_sub(file, data_offset, wanted);

    /* A cut file gives a cut disk, so that what is missing does not read as zeros. */
    const size_t size = data.size < wanted ? DATA_START + data.size : total * TRDOS_SECTOR_SIZE;
    uint8_t *image = arena_array(arena, size, 1);
    lay_track_zero(image, file, count, total);
    span_copy(image + DATA_START, data.size, data);

    Disk *disk = disk_new_flat(arena, scl_container.name, (Span){image, size}, 0);
    disk->store_is_file = false;
    if (count < stated)
        finding_add(arena, &disk->findings, CODE_LIMIT,
                    "only the first %u of its %u files fit on a TR-DOS disk", count, stated)
            ->severity = SEVERITY_ERROR;
    else if (data.size == wanted)
        check_sum(arena, disk, file, data_offset + wanted);
    return disk;
}

const Container scl_container = {"scl", recognise, read_scl};

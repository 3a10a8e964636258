/* HDF: the Spectrum emulators' hard disk, a flat dump after the drive's IDENTIFY data. */
#include "formats/container/reader.h"

enum {
    HEADER_VERSION = 7,
    HEADER_FLAGS = 8,
    HEADER_DATA = 9,
    HEADER_IDENTIFY = 22,
    IS_HALVED = 0x01,

    IDENTIFY_CYLINDERS = 2,
    IDENTIFY_HEADS = 6,
    IDENTIFY_SECTORS = 12,

    SECTOR_SIZE = 512,
};

static bool recognise(Span file)
{
    return span_matches(file, 0, "RS-IDE\x1A");
}

static Disk *read_hdf(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    (void)options;
    const uint32_t start = span_le16(file, HEADER_DATA);
    if (file.size <= MAX(start, HEADER_IDENTIFY))
        return READER_FAIL(error, "the HDF file ends before its first sector");
    if (start < HEADER_IDENTIFY)
        return READER_FAIL(error, "the HDF header puts the data at byte %u, inside itself", start);

    const bool halved = span_u8(file, HEADER_FLAGS) & IS_HALVED;
    const uint8_t version = span_u8(file, HEADER_VERSION);
    const Span identify = span_sub(file, HEADER_IDENTIFY, start - HEADER_IDENTIFY);
    Disk *disk = disk_new_flat(arena, "hdf", file, start);
    /* One long track, so that a small hard disk is not taken for a floppy of its size. */
    const uint32_t size = halved ? SECTOR_SIZE / 2 : SECTOR_SIZE;
    disk->geometry = (Geometry){1, 1, (uint32_t)(disk->size / size), size, 0, BOOT_FULL};
    fact_add(arena, &disk->facts, "HDF version", "%d.%d", version >> 4, version & 0x0F);
    fact_add(arena, &disk->facts, "Drive", "%d cylinders, %d heads, %d sectors",
             span_le16(identify, IDENTIFY_CYLINDERS), span_le16(identify, IDENTIFY_HEADS),
             span_le16(identify, IDENTIFY_SECTORS));
    if (halved)
        finding_add(arena, &disk->findings, CODE_BAD_HEADER,
                    "the HDF file is halved, for an 8-bit interface: if the disk had 512-byte "
                    "sectors, as with divIDE, every second byte is gone")
            ->severity = SEVERITY_WARNING;
    if (disk->size % size)
        finding_add(arena, &disk->findings, CODE_TRUNCATED,
                    "the HDF file ends in the middle of a sector");
    return disk;
}

const Container hdf_container = {"hdf", recognise, read_hdf};

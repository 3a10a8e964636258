/* First inputs: the samples, and small files made from them in the formats that no sample has. */
#include <archive.h>
#include <archive_entry.h>

#include "base/asset.h"
#include "builder/atari.h"
#include "builder/boot.h"
#include "builder/containers.h"
#include "builder/flux.h"
#include "fuzz.h"
#include "repair/undo.h"

enum {
    LONGEST_CONTENT = 3000,
    SHORT_TRACK_BYTES = 700,
    ARCHIVE_ROOM = 16384,
};

static void add(Arena *arena, SeedList *seeds, const char *label, Span bytes)
{
    VEC_PUSH(arena, seeds, (Seed){label, bytes});
}

static Span sample(Arena *arena, const char *name)
{
    Source source;
    Error error;
    if (!source_open(arena, arena_printf(arena, "samples/%s", name), &source, &error))
        fuzz_fail("samples/%s: %s", name, error.text);
    return source.bytes;
}

static Span small_atx(Arena *arena)
{
    const AtxSector sectors[] = {{1, 0, 900, {0}}, {1, 0x48, 100, {0}}, {2, 0x10, 3000, {0}}};
    Buffer file = atari_start_atx(arena);
    for (uint32_t track = 0; track < 2; track++)
        atari_add_atx_track(&file, track, sectors, COUNT_OF(sectors));
    return buffer_span(&file);
}

void seed_containers(Arena *arena, SeedList *seeds)
{
    const Span raw = span_sub(sample(arena, "cpm-ibm3740.img"), 2 * 26 * 128, 2 * 2 * 3 * 128);
    Disk *disk = wrap_tracks_of_raw(arena, raw, (Geometry){2, 2, 3, 128, .first_id = 1});
    wrap_sector(disk, 0, 0, 2)->state = SECTOR_BAD_CRC;
    wrap_sector(disk, 0, 1, 1)->state = SECTOR_DELETED_MARK;
    add(arena, seeds, "dsk", wrap_plain_dsk(arena, disk));
    add(arena, seeds, "dsk", sample(arena, "protected.dsk"));
    add(arena, seeds, "imd", wrap_imd(arena, disk));
    add(arena, seeds, "td0", wrap_td0(arena, disk));
    add(arena, seeds, "td0",
        wrap_td0_body(
            arena, true, 21,
            SPAN_LITERAL("\xC6\xE3\x31\x08\x30\xE1\xC5\xBE\xF6\xEC\x8D\xF7\x79\x97\xF4")));
    add(arena, seeds, "td0",
        wrap_td0_body(arena, true, 15,
                      SPAN_LITERAL("\x36\0\1\0\0\0\x40\x09\0\0\0\1\0\0\0\x20\x0E\5\0\0\1\0\4\0")));
    add(arena, seeds, "fdi", wrap_fdi(arena, disk));
    add(arena, seeds, "udi", wrap_udi(arena, disk));
    add(arena, seeds, "hdf", wrap_hdf(arena, raw, false));
    add(arena, seeds, "hdf", wrap_hdf(arena, raw, true));
    add(arena, seeds, "atr", atari_unformatted(arena, 8, 128));
    add(arena, seeds, "atr", atari_unformatted(arena, 8, 256));
    add(arena, seeds, "atx", small_atx(arena));
    add(arena, seeds, "dcm",
        SPAN_LITERAL("\xFA\x01\x01\x00\xC1\x02zyx\xC4\x7EYZ\x46\x0A\x00\x42vwxyz\x45\x00\x45"
                     "\xFA\x82\xD0\x02\xC3\x00\x03-\x05ok\x80+\x45"));
    add(arena, seeds, "scl", SPAN_LITERAL("SINCLAIR\1boot    B\5\0\5\0\1text"));
}

static void seed_capture(Arena *arena, SeedList *seeds, FluxFormat format, BlemishKind blemish)
{
    const Span data = span_sub(sample(arena, "mdos-sound.d40"), 0, 128);
    const FluxSector sectors[] = {
        {.id = 1, .data = data},
        {.id = 2, .data = data, .blemishes = {{blemish, .first = 40, .count = 4, .strength = 70}}}};
    format.bytes = SHORT_TRACK_BYTES;
    const Surface surface = flux_format(arena, 0, 0, format, sectors, COUNT_OF(sectors));
    const Spin spin = flux_spin(arena, &surface, (FluxDrive){.revolutions = 3});
    add(arena, seeds, "scp", flux_scp(arena, &spin, 1));
    add(arena, seeds, "kryoflux", flux_kryoflux(arena, &spin));
    add(arena, seeds, "hfe", flux_hfe(arena, &surface, 1, blemish == BLEMISH_WEAK));
}

void seed_flux(Arena *arena, SeedList *seeds)
{
    seed_capture(arena, seeds, FLUX_MFM_DOUBLE, BLEMISH_JITTER);
    seed_capture(arena, seeds, FLUX_MFM_DOUBLE, BLEMISH_WEAK);
    seed_capture(arena, seeds, FLUX_FM_SINGLE, BLEMISH_NONE);
}

void seed_disks(Arena *arena, SeedList *seeds)
{
    static const char *const disks[][2] = {
        {"atari", "atari-sound.atr"}, {"atari", "atari-damaged.atr"},
        {"atari", "mydos-tree.atr"},  {"mdos", "mdos-sound.d40"},
        {"mdos", "mdos-damaged.d40"}, {"mdos", "mdos-well-used.d40"},
        {"mdos3", "mdos3.md3.gz"},    {"isdos", "isdos.isd"},
        {"trdos", "trdos.trd"},       {"cpm", "cpm-ibm3740.img"},
        {"cpm", "cpm-lamac.dsk.gz"},  {"worn", "worn-1.imd"}};
    for (size_t i = 0; i < COUNT_OF(disks); i++)
        add(arena, seeds, disks[i][0], sample(arena, disks[i][1]));
}

void seed_boot_disks(Arena *arena, SeedList *seeds)
{
    Builder *mdos = boot_spectrum_disk(arena, BOOT_MDOS);
    boot_save_code(mdos, "code", 0x8000, SPAN_LITERAL("\x3E\x88\xD3\x81\xDB\x87\xC9"));
    /* LOAD *"code" CODE: RANDOMIZE USR VAL "32768" */
    boot_save_basic(mdos, "run", SPAN_LITERAL("\xEF*\"code\"\xAF:\xF9\xC0\xB0\"32768\""));
    add(arena, seeds, "didaktik", builder_bytes(mdos));
    add(arena, seeds, "beta", sample(arena, "boot-title.trd"));
    add(arena, seeds, "mz800", sample(arena, "boot-good.imd"));
    add(arena, seeds, "mz800", sample(arena, "boot-writes.imd"));
    add(arena, seeds, "atari", sample(arena, "atari-sound.atr"));
}

static Span pack(Arena *arena, const char *extension, Span member)
{
    static const char *const names[] = {"disk.imd", "set/track00.0.raw"};
    uint8_t *packed = arena_array(arena, ARCHIVE_ROOM, 1);
    size_t size = 0;
    struct archive *archive = archive_write_new();
    archive_write_set_format_filter_by_ext(archive, extension);
    archive_write_set_bytes_in_last_block(archive, 1);
    archive_write_open_memory(archive, packed, ARCHIVE_ROOM, &size);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, names[i]);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_entry_set_size(entry, (int64_t)member.size);
        archive_write_header(archive, entry);
        archive_write_data(archive, member.data, member.size);
        archive_entry_free(entry);
    }
    if (archive_write_free(archive) != ARCHIVE_OK)
        fuzz_fail("cannot make a %s", extension);
    return (Span){packed, size};
}

void seed_archives(Arena *arena, SeedList *seeds)
{
    const Span disk = span_sub(sample(arena, "boot-good.imd"), 0, 300);
    add(arena, seeds, "zip", pack(arena, ".zip", disk));
    add(arena, seeds, "tar", pack(arena, ".tar", pack(arena, ".zip", disk)));
    add(arena, seeds, "gzip", pack(arena, ".tar.gz", disk));
}

static void add_content(Arena *arena, SeedList *seeds, const ContentHint *hint, Span bytes)
{
    Buffer input = {.arena = arena};
    uint8_t *header = buffer_extend(&input, HINT_SIZE);
    const char *dot = strrchr(hint->name, '.');
    header[HINT_PLATFORM] = (uint8_t)hint->platform;
    header[HINT_CHARSET] = (uint8_t)hint->charset;
    header[HINT_ZX_KIND] = (uint8_t)hint->zx.kind;
    span_copy(header + HINT_TYPE, 3, span_text(dot ? dot + 1 : ""));
    put_le16(header + HINT_ZX_PARAMETER1, hint->zx.parameter1);
    put_le16(header + HINT_ZX_PARAMETER2, hint->zx.parameter2);
    put_le16(header + HINT_ZX_LENGTH, hint->zx.length);
    buffer_add(&input, span_sub(bytes, 0, LONGEST_CONTENT));
    add(arena, seeds, "file", buffer_span(&input));
}

void seed_contents(Arena *arena, SeedList *seeds)
{
    SeedList disks = {0};
    seed_disks(arena, &disks);
    for (size_t d = 0; d < disks.count; d++) {
        const Survey *survey = builder_examine(arena, disks.items[d].bytes, NULL)->surveys.items[0];
        for (size_t i = 0; i < survey->files.count; i++) {
            const ContentHint hint = survey_hint(survey, &survey->files.items[i]);
            add_content(arena, seeds, &hint,
                        survey_read(arena, survey, &survey->files.items[i].pieces));
        }
    }
    const Seed cpm_files[] = {
        {"A.HEX", SPAN_LITERAL(":03010000C3000039\r\n:00000001FF\r\n")},
        {"A.TQT", SPAN_LITERAL("\x76\xFF\x41\0A.TXT\0\1\0\xBE\xFF\xFF\xFE\2")},
        {"A.TZT", SPAN_LITERAL("\x76\xFEX.TXT\0\x20\x20\0\0\x20\xC0\0\x41\0")},
        {"A.ARC", SPAN_LITERAL("\x1A\2A.TXT\0\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0\0\0\1\0\0\0\0\x1A\0")},
        {"A.LBR", SPAN_LITERAL("\0           \0\0\1\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\xFF")},
        {"A.REL", SPAN_LITERAL("\x84\x50\x65\0\0\x13\x50\x10\x0C\x99\xC0\0\0\x9E")}};
    for (size_t i = 0; i < COUNT_OF(cpm_files); i++)
        add_content(arena, seeds, &(ContentHint){PLATFORM_CPM, .name = cpm_files[i].label},
                    cpm_files[i].bytes);
}

void seed_diskdefs(Arena *arena, SeedList *seeds)
{
    const char *text = (const char *)asset_find("formats.diskdefs").data;
    for (const char *end; (text = strstr(text, "\ndiskdef ")) && (end = strstr(text, "\nend"));
         text = end)
        add(arena, seeds, "diskdef",
            span_text(arena_printf(arena, "%.*s\nend\n", (int)(end - text), text)));
}

void seed_undo(Arena *arena, SeedList *seeds)
{
    const Span before = span_sub(sample(arena, "mdos-damaged.d40"), 0, 1024);
    const Span after = span_sub(sample(arena, "mdos-sound.d40"), 0, 1000);
    const Undo undo = {hash_sha256(before), hash_sha256(after),
                       delta_between(arena, after, before)};
    add(arena, seeds, "undo", undo_encode(arena, &undo));
}

void seed_dats(Arena *arena, SeedList *seeds)
{
    add(arena, seeds, "logiqx",
        SPAN_LITERAL("<?xml version='1.0' encoding='windows-1250'?><!DOCTYPE datafile []><datafile>"
                     "<game name='A &amp; B'><rom name='a.atr' size='92176' crc='0123ABCD' "
                     "md5='0123456789abcdef0123456789abcdef'/></game></datafile>"));
    add(arena, seeds, "mame",
        SPAN_LITERAL(
            "<softwarelist><software name='a'><description>A</description><part>"
            "<dataarea><rom name='a.trd' size='0xA0000' status='baddump' sha1='0123456789"
            "abcdef0123456789abcdef01234567'/></dataarea></part></software></softwarelist>"));
}

void seed_path_lists(Arena *arena, SeedList *seeds)
{
    add(arena, seeds, "lines", SPAN_LITERAL("\xEF\xBB\xBFone.atr \r\nset.zip!\xC5\xBE.d80\n\n"));
    add(arena, seeds, "utf-16", SPAN_LITERAL("\xFF\xFEz\0\x3D\xD8\xBE\xDC\r\0\n\0"));
    add(arena, seeds, "nul", SPAN_LITERAL("one.atr\0two\n.atr\0"));
}

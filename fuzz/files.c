/* Targets whose input is not an image. */
#include "content/carve.h"
#include "content/export.h"
#include "content/judge.h"
#include "content/seam.h"
#include "formats/fs/cpm/diskdef.h"
#include "fuzz.h"
#include "input/contents.h"
#include "input/dat.h"
#include "input/path_list.h"
#include "repair/undo.h"

enum {
    MOST_DISKDEFS = 3,
    DIRECTORY_DISK_SIZE = 65536,
    MOST_MEMBERS = 20,
};

void fuzz_archive(Arena *arena, Span file)
{
    WalkItem item;
    if (!walk_item_named(arena, fuzz_as_file(arena, file), &item))
        return;
    Contents *contents = contents_open(arena, &item);
    Found found;
    for (int left = MOST_MEMBERS; left && contents_next(contents, arena, &found); left--)
        if (!found.source.name)
            fuzz_fail("a member has no name");
}

static ContentHint read_hint(Arena *arena, Span file)
{
    char type[4] = {0};
    span_copy((uint8_t *)type, 3, span_from(file, HINT_TYPE));
    return (ContentHint){.platform = span_u8(file, HINT_PLATFORM) % (PLATFORM_CPM + 1),
                         .charset = span_u8(file, HINT_CHARSET) % (CHARSET_KOI8CS + 1),
                         .name = arena_printf(arena, "FILE.%s", type),
                         .zx = {.kind = span_u8(file, HINT_ZX_KIND) % (ZX_STREAM + 1),
                                .parameter1 = span_le16(file, HINT_ZX_PARAMETER1),
                                .parameter2 = span_le16(file, HINT_ZX_PARAMETER2),
                                .length = span_le16(file, HINT_ZX_LENGTH)},
                         .unit_size = 128};
}

void fuzz_content(Arena *arena, Span file)
{
    const ContentHint hint = read_hint(arena, file);
    const Span bytes = span_from(file, HINT_SIZE);
    const Judgement judgement = content_judge(arena, bytes, &hint);
    if (judgement.support == SUPPORT_AGAINST && judgement.sound_bytes > bytes.size)
        fuzz_fail("more bytes are sound than there are");
    const Carving carving = carve_at(bytes, &hint);
    if (carving.whole && carving.size > bytes.size)
        fuzz_fail("a whole %s is carved from too few bytes", carving.type);
    seam_score(span_sub(bytes, 0, bytes.size / 2), span_from(bytes, bytes.size / 2));
    for (ExportForm form = EXPORT_TAP; form <= EXPORT_TEXT; form++) {
        Exported exported;
        Error error;
        if (export_file(arena, bytes, &hint, form, &exported, &error) && form == EXPORT_TEXT &&
            exported.bytes.size && memchr(exported.bytes.data, '\033', exported.bytes.size))
            fuzz_fail("exported text holds an escape");
    }
}

/* Each slot is a file with two blocks, so that any format finds something to read. */
static Span directory_disk(Arena *arena)
{
    static const uint8_t slot[32] = "\0FILE    TXT\0\0\0\x10\2\3";
    Buffer disk = {.arena = arena};
    while (disk.size < DIRECTORY_DISK_SIZE) {
        buffer_add(&disk, SPAN_OF(slot));
        buffer_fill(&disk, CONTENT_FILLER, 15 * sizeof slot);
    }
    return buffer_span(&disk);
}

void fuzz_diskdefs(Arena *arena, Span file)
{
    CpmDiskdefs diskdefs = cpm_diskdefs_open(arena, file);
    CpmDiskdef diskdef;
    for (int left = MOST_DISKDEFS; left && cpm_diskdefs_next(&diskdefs, &diskdef); left--) {
        if (diskdef.fault)
            continue;
        const ExamineOptions options = {
            .probe = {.diskdef = diskdef.format.name, .diskdefs = file}};
        image_examine(arena, &(Source){.name = "input", .bytes = directory_disk(arena)}, &options);
    }
}

static bool count_bytes(void *total, Span part)
{
    *(uint64_t *)total += part.size;
    return true;
}

void fuzz_undo(Arena *arena, Span file)
{
    Undo undo;
    Error error;
    uint64_t total = 0;
    if (undo_decode(arena, file, &undo, &error) &&
        delta_apply(&undo.delta, file, count_bytes, &total) && total > undo.delta.size)
        fuzz_fail("undo writes more than the size that it states");
}

void fuzz_dat(Arena *arena, Span file)
{
    DatEntryList entries = {0};
    Error error;
    dat_parse(arena, file, &entries, &error);
    for (size_t i = 0; i < entries.count; i++)
        if (strchr(entries.items[i].name, '\033') || strchr(entries.items[i].set, '\033'))
            fuzz_fail("a name from a DAT is not safe to show");
}

void fuzz_path_list(Arena *arena, Span file)
{
    const char *list = fuzz_as_file(arena, file);
    StringList paths = {0};
    Error error;
    path_list_read(arena, list, false, &paths, &error);
    path_list_read(arena, list, true, &paths, &error);
    for (size_t i = 0; i < paths.count; i++)
        if (!*paths.items[i])
            fuzz_fail("an empty path is listed");
}

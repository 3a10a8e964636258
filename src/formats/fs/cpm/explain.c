#include "formats/fs/cpm/explain.h"

#include "base/buffer.h"
#include "base/text.h"

static void add_sides(Buffer *text, const CpmFormat *format)
{
    static const char *const orders[] = {"sides alternate", "one side after the other",
                                         "out on one side and back on the other",
                                         "both sides in one track"};
    static const char *const dumps[] = {[DUMP_SWAPPED] = ", dumped with head 1 first",
                                        [DUMP_SIDES] = ", dumped side by side",
                                        [DUMP_TRACKS] = ", dumped in logical order"};
    if (format->heads == 2)
        buffer_printf(text, ", %s", orders[format->order]);
    if (format->first_head)
        buffer_text(text, ", starting on head 1");
    if (format->heads == 2 && dumps[format->dump])
        buffer_text(text, dumps[format->dump]);
}

static const char *describe_tracks(Arena *arena, const CpmFormat *format)
{
    Buffer text = {.arena = arena};
    if (format->trackless) {
        buffer_printf(&text, "sectors in plain order, the directory at byte %u",
                      format->boot_sectors * format->sector_size);
    } else {
        const uint32_t sectors = format->sectors / (format->order == SIDES_FOLDED ? 2 : 1);
        buffer_printf(&text, "%u x %u x %u x %u, %u reserved track%s", cpm_cylinders(format),
                      format->heads, sectors, format->sector_size,
                      format->boot_sectors / format->sectors,
                      format->boot_sectors / format->sectors == 1 ? "" : "s");
        if (format->skew_table || format->skew <= 1)
            buffer_text(&text, format->skew_table ? ", a skew table" : ", no skew");
        else
            buffer_printf(&text, ", skew %u", format->skew);
        add_sides(&text, format);
    }
    if (format->inverted)
        buffer_text(&text, ", inverted");
    return buffer_string(&text);
}

static const char *describe_rival(Arena *arena, const CpmFormat *format)
{
    return arena_printf(arena, "%s%s%s, %uK blocks, %u slots", format->title ? format->title : "",
                        format->title ? ": " : "", describe_tracks(arena, format),
                        format->block_size / 1024, format->slots);
}

static void add_source(Buffer *text, const CpmReading *reading, bool named)
{
    if (named)
        buffer_text(text, "named by --diskdef");
    else if (reading->searched)
        buffer_text(text, "found by search");
    else if (reading->match == MATCH_SIGNED)
        buffer_printf(text, "known by %s", reading->mark);
    else
        buffer_text(text, reading->match == MATCH_EXACT
                              ? "a known format of this geometry"
                              : "a known format, though the image has another length");
}

static const char *tell_evidence(Arena *arena, const CpmChoice *choice, bool named)
{
    const CpmFit *fit = &choice->reading->fit;
    const uint32_t misfits = fit->wrong + fit->strained + fit->junk;
    Buffer text = {.arena = arena};
    add_source(&text, choice->reading, named);
    if (choice->remains) {
        buffer_printf(&text, "; %s", choice->remains);
        return buffer_string(&text);
    }
    buffer_printf(&text, "; %u live and %u deleted directory entries fit it",
                  fit->live + fit->empty, fit->deleted);
    if (misfits)
        buffer_printf(&text, ", and %u %s not", misfits, misfits == 1 ? "does" : "do");
    return buffer_string(&text);
}

static const char *tell_runner_up(Arena *arena, const CpmChoice *choice)
{
    if (choice->forced)
        return "none: any other skew would put file data in the directory";
    if (!choice->runner_up)
        return "none that gives other files";
    const char *rival = describe_rival(arena, &choice->runner_up->format);
    if (choice->lead > 0)
        return arena_printf(arena, "%s (%s behind)", rival,
                            text_count(arena, (uint32_t)choice->lead, "point"));
    return arena_printf(arena, "%s (%s)", rival,
                        choice->unsettled
                            ? "too close to call"
                            : "the content does not tell, but it suits the disk less");
}

/* Whether the tracks that hold blocks follow one another in a raw file, as cpmtools expects. */
static bool tracks_are_in_order(const CpmFormat *format)
{
    const uint32_t first = format->boot_sectors / format->sectors;
    const uint64_t start = cpm_raw_offset(format, cpm_track_place(format, first));
    for (uint32_t track = first; format->heads == 2 && track < format->tracks; track++)
        if (cpm_raw_offset(format, cpm_track_place(format, track)) !=
            start + (uint64_t)(track - first) * cpm_track_bytes(format))
            return false;
    return true;
}

/* NULL if cpmtools, which passes over our own keywords, can read this image with the diskdef. */
static const char *cpmtools_caveat(const CpmFormat *format, const Disk *disk)
{
    CpmFormat usual = *format;
    usual.blocks = cpm_usual_blocks(format);
    if (format->inverted)
        return "will not work, since it cannot undo the inversion";
    if (format->pointer_size != cpm_usual_pointer_size(&usual))
        return "will not work, since it expects block numbers of the other width";
    if (disk->tracks ? format->order != SIDES_ALTERNATE || format->first_head
                     : !tracks_are_in_order(format))
        return "will not work, since it cannot follow this order of tracks";
    if (disk->tracks || disk->start)
        return "may not work on this container; convert it to a raw file and ask again";
    return NULL;
}

/* cpmtools knows no odd tracks, but it can skip them as an offset. */
static void skip_boot_tracks(CpmFormat *format)
{
    const uint32_t skipped = format->boot_sectors / format->sectors;
    format->offset = cpm_raw_offset(format, cpm_track_place(format, skipped));
    format->tracks -= skipped;
    format->boot_sectors %= format->sectors;
    format->odd_count = format->first_head = 0;
    format->heads = 1;
}

static void add_diskdef(Arena *arena, CpmLayout *layout, const CpmFit *fit, const Disk *disk)
{
    CpmFormat format = layout->format;
    if (format.os == OS_22 && (fit->has_label || fit->has_stamps))
        format.os = fit->has_label ? OS_3 : OS_P2DOS;
    format.reserved_blocks = MIN(format.reserved_blocks, fit->lowest);
    const char *caveat = cpmtools_caveat(&format, disk);
    const uint32_t first = format.boot_sectors / format.sectors;
    if (!caveat && cpm_raw_offset(&format, cpm_track_place(&format, first)) !=
                       format.offset + (uint64_t)first * cpm_track_bytes(&format))
        skip_boot_tracks(&format);
    VEC_PUSH(arena, &layout->facts, (Fact){"Diskdef", cpm_diskdef_text(arena, &format)});
    if (caveat)
        fact_add(arena, &layout->facts, "In cpmtools", "this diskdef %s", caveat);
    else
        VEC_PUSH(
            arena, &layout->facts,
            (Fact){"In cpmtools", "add -T raw,pcw720, so that libdsk does not guess the geometry"});
}

void cpm_explain(Volume *volume, CpmLayout *layout, const CpmChoice *choice, bool named)
{
    Arena *arena = volume->arena;
    const CpmFormat *format = &layout->format;
    const CpmFit *fit = &choice->reading->fit;
    const char *name = format->title ? format->title : format->name;
    volume->title = choice->reading->searched ? "CP/M" : arena_printf(arena, "CP/M, %s", name);
    volume->evidence = tell_evidence(arena, choice, named);

    VEC_PUSH(arena, &layout->facts, (Fact){"Layout", describe_tracks(arena, format)});
    fact_add(arena, &layout->facts, "Directory", "%s%u slots, %u-bit block numbers, EXM %u",
             layout->slots_guessed ? "at most " : "", format->slots, format->pointer_size * 8,
             format->extents - 1);
    if (!named)
        VEC_PUSH(arena, &layout->facts, (Fact){"Runner-up", tell_runner_up(arena, choice)});
    add_diskdef(arena, layout, fit, volume->disk);

    if (choice->unsettled && choice->runner_up)
        layout->doubt = arena_printf(
            arena, "%s fits about as well and gives other files; `info` shows both",
            choice->runner_up->format.title ? choice->runner_up->format.title : "another reading");
    else if (choice->unsettled)
        layout->doubt = "only the geometry speaks for this format";
    else if (named && fit->wrong + fit->junk / CPM_SLOTS_IN_RECORD > cpm_fit_sound(fit))
        layout->doubt = "most of the directory does not fit the format that --diskdef names; make "
                        "sure of it before any repair";
}

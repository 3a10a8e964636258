/* Decides whether a disk holds CP/M, and in which format. */
#include "formats/probe.h"

#include "base/text.h"
#include "formats/fs/cpm/explain.h"

/* Larger files are examined only when a format is named. */
#define MAX_DETECTED_BYTES (UINT64_C(512) << 20)

enum {
    ENTRIES_BEYOND_DOUBT = 8,
};

static uint32_t count_spare_blocks(const CpmMedium *medium, const CpmFormat *format)
{
    CpmFormat whole = *format;
    whole.tracks = cpm_tracks_present(medium, format);
    const uint32_t blocks = cpm_usual_blocks(&whole);
    return format->trackless ? 0 : blocks - MIN(blocks, format->blocks);
}

static void mount(Probe *probe, const CpmMedium *medium, const CpmChoice *choice, bool named)
{
    Arena *arena = probe->arena;
    CpmLayout *layout = ARENA_NEW(arena, CpmLayout);
    CpmFormat *format = &layout->format;
    *format = choice->reading->format;
    format->name = arena_strdup(arena, format->name);
    if (format->title)
        format->title = arena_strdup(arena, format->title);
    if (format->skew_table)
        format->skew_table =
            arena_copy(arena, format->skew_table, format->sectors * sizeof *format->skew_table);
    layout->slots_guessed = choice->reading->searched;

    Volume *volume = probe_add_volume(probe, &cpm_driver);
    volume->filesystem = "cpm";
    volume->layout = layout;
    volume->unit_count = format->blocks;
    volume->spare_units = count_spare_blocks(medium, format);
    volume->unit_size = volume->payload = format->block_size;
    volume->inverted = format->inverted;
    volume->unsettled = choice->unsettled;
    if (!format->trackless && format->order != SIDES_FOLDED)
        volume->geometry = (Geometry){
            cpm_cylinders(format),        format->heads, format->sectors, format->sector_size,
            (uint8_t)format->first_id[0], BOOT_FULL};
    cpm_explain(volume, layout, choice, named);
}

static Grade probe_named(Probe *probe, CpmDetection *detection)
{
    const ProbeOptions *options = probe->options;
    Arena *scratch = detection->arena;
    const char *name = text_printable(scratch, span_text(options->diskdef));
    CpmDiskdef found;
    if (!cpm_diskdefs_find(cpm_diskdefs_open(scratch, options->diskdefs), options->diskdef,
                           &found) &&
        !cpm_diskdefs_find(cpm_diskdefs_built_in(scratch), options->diskdef, &found)) {
        probe->refusal = arena_printf(
            probe->arena, "no CP/M format is called %s; --diskdefs FILE adds definitions", name);
        return GRADE_NO;
    }
    if (found.fault) {
        probe->refusal =
            arena_printf(probe->arena, "the diskdef %s cannot be used: %s", name, found.fault);
        return GRADE_NO;
    }
    cpm_try_named(detection, &found.format);
    mount(probe, &detection->medium, &(CpmChoice){.reading = cpm_choose(detection).reading}, true);
    return GRADE_YES;
}

/* Another system's mark may be left from before CP/M, or the reverse: only a sure reading stays. */
static void drop_weak_readings(CpmReadingList *readings)
{
    size_t kept = 0;
    for (size_t i = 0; i < readings->count; i++) {
        const CpmReading *reading = &readings->items[i];
        const CpmFit *fit = &reading->fit;
        if ((reading->match >= MATCH_EXACT && fit->live && cpm_fit_is_flawless(fit)) ||
            (cpm_fit_sound(fit) >= ENTRIES_BEYOND_DOUBT && !reading->format.trackless))
            readings->items[kept++] = *reading;
    }
    readings->count = kept;
}

static CpmChoice detect(Probe *probe, CpmDetection *detection)
{
    Arena *scratch = detection->arena;
    const bool insist = probe->options->filesystem;
    cpm_try_stated_format(detection);
    const CpmReading *certain =
        cpm_try_table(detection, cpm_diskdefs_open(scratch, probe->options->diskdefs));
    if (!certain)
        certain = cpm_try_table(detection, cpm_diskdefs_built_in(scratch));
    if (certain)
        return (CpmChoice){.reading = certain, .forced = true};

    const char *foreign = insist ? NULL : cpm_foreign_system(&detection->medium);
    cpm_search(detection);
    if (foreign)
        drop_weak_readings(&detection->readings);
    CpmChoice choice = cpm_choose(detection);
    if (!choice.reading && !foreign)
        choice = cpm_choose_by_remains(detection, insist);
    if (!choice.reading)
        probe->foreign = !foreign && cpm_is_sharp_disk(&detection->medium)
                             ? "a Sharp MZ system, such as BASIC or MRS"
                             : foreign;
    return choice;
}

/* A file of definitions that was given in vain must not pass in silence. */
static bool vet_diskdefs(Probe *probe, Arena *scratch)
{
    CpmDiskdefs diskdefs = cpm_diskdefs_open(scratch, probe->options->diskdefs);
    const char *fault = NULL;
    bool any_usable = false;
    for (CpmDiskdef diskdef; cpm_diskdefs_next(&diskdefs, &diskdef);) {
        any_usable |= !diskdef.fault;
        if (diskdef.fault && !fault)
            fault = arena_printf(probe->arena, "the diskdef %s cannot be used: %s",
                                 diskdef.format.name, diskdef.fault);
    }
    if (!any_usable)
        probe->refusal =
            fault ? fault : "the --diskdefs file has no line that starts with 'diskdef'";
    else if (fault)
        fact_add(probe->arena, &probe->facts, "Passed over", "%s", fault);
    return any_usable;
}

static Grade probe_unnamed(Probe *probe, CpmDetection *detection)
{
    if (probe->options->diskdefs.size && !vet_diskdefs(probe, detection->arena))
        return GRADE_NO;
    const CpmChoice choice = detect(probe, detection);
    if (!choice.reading)
        return GRADE_NO;
    mount(probe, &detection->medium, &choice, false);
    const uint32_t sound = cpm_fit_sound(&choice.reading->fit);
    if (choice.remains || sound == 0)
        return GRADE_MAYBE;
    return sound >= ENTRIES_BEYOND_DOUBT && !choice.reading->searched ? GRADE_YES : GRADE_GOOD;
}

Grade cpm_probe(Probe *probe)
{
    const bool named = probe->options->diskdef;
    if (!named && probe->disk->store.size > MAX_DETECTED_BYTES)
        return GRADE_NO;
    CpmDetection detection = {.arena = arena_child(probe->arena)};
    detection.medium = cpm_medium_survey(detection.arena, probe->disk);
    const Grade grade = named ? probe_named(probe, &detection) : probe_unnamed(probe, &detection);
    arena_free(detection.arena);
    return grade;
}

/* Is this a disk of the Atari DOS 2 family? Each reading of it is weighed, and the best wins. */
#include "formats/probe.h"

#include "base/text.h"
#include "formats/fs/atari/directory.h"
#include "formats/fs/atari/variant.h"
#include "formats/fs/atari/vtoc.h"

enum {
    MANY_CHAINS = 5,
};

typedef struct Candidate {
    Volume volume;
    AtariLayout layout;
    Reading reading;

    bool header_fits; /* the VTOC describes a format exactly */
    uint32_t entries; /* in the root, that look right */
    uint32_t proved;  /* of those, the ones that a chain or a subdirectory bears out */
    Census census;    /* taken only if none is */
    Grade grade;
} Candidate;

static void set_layout(Candidate *candidate, AtariLayout layout)
{
    const Reading *reading = &candidate->reading;
    candidate->layout = layout;
    candidate->layout.back_reversed = reading->back_reversed;
    candidate->volume.layout = &candidate->layout;
    candidate->volume.unit_count = layout.last + 1;
    candidate->volume.spare_units = reading->sectors - MIN(reading->sectors, layout.last);
}

/* Readable, though with a layout that only covers the disk. */
static void start(Candidate *candidate, const Probe *probe, const Reading *reading)
{
    const uint32_t size = reading->geometry.sector_size;
    *candidate = (Candidate){.reading = *reading,
                             .volume = {.arena = probe->arena,
                                        .driver = &atari_driver,
                                        .disk = probe->disk,
                                        .geometry = reading->geometry,
                                        .unit_size = size,
                                        .payload = size - TRAILER_SIZE,
                                        .inverted = reading->inverted}};
    set_layout(candidate, (AtariLayout){.variant = ATARI_MYDOS,
                                        .last = MAX(reading->sectors, ATARI_SINGLE_SECTORS),
                                        .total = reading->sectors,
                                        .vtoc_sectors = 1});
}

static bool is_proved(Candidate *candidate, const Slot *slot)
{
    const Volume *volume = &candidate->volume;
    if (atari_is_blank(volume, slot->first) || (slot->count == 1 && !slot_name_is_legal(slot)))
        return false;
    if (slot->kind == SLOT_DIRECTORY)
        return slot_run_is_directory(volume, slot->first);
    const TrailerForm form = slot_form(volume, slot);
    if (slot_chain_fits(volume, slot, form))
        return true;
    const bool numbered_0 =
        slot->kind == SLOT_FILE && trailer_chain_fits(volume, form, slot->first, slot->count, 0);
    candidate->layout.loose_numbers |= numbered_0;
    return numbered_0;
}

static void weigh_root(Candidate *candidate)
{
    const Volume *volume = &candidate->volume;
    for (uint32_t index = 0; index < SLOTS_IN_DIRECTORY; index++) {
        const Slot slot = slot_read(volume, ATARI_ROOT, index);
        if (slot.kind == SLOT_UNUSED || slot_is_junk(volume, &slot) ||
            !slot_is_plausible(volume, &slot))
            continue;
        candidate->entries++;
        candidate->proved += is_proved(candidate, &slot);
    }
}

static bool tables_are_blank(const Volume *volume)
{
    for (uint32_t sector = ATARI_VTOC; sector < ATARI_ROOT + ATARI_DIRECTORY_SECTORS; sector++)
        if (!atari_is_blank(volume, sector))
            return false;
    return true;
}

/* A boot program may be kept as one chain, or lie among a few old ones. */
static bool chains_speak_alone(const Volume *volume, Census census)
{
    if (census.files >= MANY_CHAINS)
        return census.chained * 2 >= census.written;
    return census.files >= (atari_is_blank(volume, 1) ? 1 : 2) &&
           census.chained * 4 >= census.written * 3;
}

/* With no entry to trust, the VTOC and the chains must speak against a boot disk. */
static Grade grade_without_entries(Candidate *candidate)
{
    const Volume *volume = &candidate->volume;
    const bool has_vtoc =
        candidate->header_fits ||
        (vtoc_header(volume).code == candidate->layout.code && vtoc_survives(volume));
    if (!has_vtoc && !(candidate->reading.atari_shaped && tables_are_blank(volume)))
        return GRADE_NO;
    const Census census = candidate->census = trailer_census(volume, false);
    if (!candidate->header_fits) {
        candidate->layout.only_chains = !has_vtoc;
        return chains_speak_alone(volume, census) ? GRADE_MAYBE : GRADE_NO;
    }
    if (census_shows_files(census))
        return GRADE_GOOD;
    if (directory_sector_is_destroyed(volume, ATARI_ROOT, 0))
        return GRADE_NO; /* a boot disk, written over a formatted one */
    candidate->layout.hides_program = census.written > 0 && !atari_is_blank(volume, 1) &&
                                      slot_read(volume, ATARI_ROOT, 0).kind == SLOT_UNUSED;
    return candidate->reading.atari_shaped ? GRADE_GOOD : GRADE_MAYBE;
}

static void weigh(Candidate *candidate)
{
    const Volume *volume = &candidate->volume;
    AtariLayout layout;
    const bool described = variant_find(volume, &candidate->reading, &layout);
    set_layout(candidate, layout);
    const VtocHeader header = vtoc_header(volume);

    /* Any two bytes pass for some MyDOS total, so an unusual one needs the bitmap's support. */
    const bool usual = layout.last == candidate->reading.sectors || reading_is_floppy(layout.last);
    candidate->header_fits =
        described && (usual || (header.code && header.free <= header.total &&
                                vtoc_allocation(volume, 0) == ALLOCATION_USED &&
                                vtoc_allocation(volume, ATARI_VTOC) == ALLOCATION_USED &&
                                vtoc_allocation(volume, ATARI_ROOT) == ALLOCATION_USED));
    candidate->layout.uses_720 = layout.variant != ATARI_MYDOS && variant_uses_720(volume);
    weigh_root(candidate);
    if (candidate->proved)
        candidate->grade = candidate->header_fits ? GRADE_YES : GRADE_GOOD;
    else
        candidate->grade = grade_without_entries(candidate);
}

static bool is_better(const Candidate *a, const Candidate *b)
{
    if (a->grade != b->grade)
        return a->grade > b->grade;
    if (a->proved != b->proved)
        return a->proved > b->proved;
    return a->census.chained > b->census.chained;
}

static const char *evidence_of(Arena *arena, const Candidate *candidate)
{
    const VtocHeader header = vtoc_header(&candidate->volume);
    const char *vtoc = candidate->header_fits
                           ? arena_printf(arena, "a VTOC with code %u and a total of %u",
                                          header.code, header.total)
                           : "no VTOC header that fits the disk";
    if (candidate->proved)
        return arena_printf(arena, "%s; the sectors bear out %s in the root", vtoc,
                            text_count(arena, candidate->proved, "entry"));
    if (candidate->census.files)
        return arena_printf(arena, "%s; the sectors form %s", vtoc,
                            text_count(arena, candidate->census.files, "chain"));
    return vtoc;
}

static void accept(Probe *probe, Candidate *candidate)
{
    const AtariVariant variant = candidate->layout.variant;
    candidate->volume.layout =
        arena_copy(probe->arena, &candidate->layout, sizeof candidate->layout);
    Volume *volume = probe_add_volume(probe, &atari_driver);
    *volume = candidate->volume;
    volume->filesystem = variant == ATARI_MYDOS ? "mydos" : "atari-dos2";
    volume->title = variant_title(volume);
    volume->evidence = evidence_of(probe->arena, candidate);
}

static bool can_hold_volume(const Reading *reading)
{
    const uint32_t size = reading->geometry.sector_size;
    return (size == ATARI_SHORT_SECTOR || size == ATARI_LONG_SECTOR) &&
           reading->sectors >= ATARI_ROOT + ATARI_DIRECTORY_SECTORS - 1;
}

Grade atari_probe(Probe *probe)
{
    const bool forced = probe->options->filesystem != NULL;
    Readings readings;
    readings_of(probe->disk, &readings);
    Candidate best = {0};
    for (size_t i = 0; i < readings.count && best.grade != GRADE_YES; i++) {
        const Reading *reading = &readings.items[i];
        Candidate candidate;
        start(&candidate, probe, reading);
        if (reading->atari_shaped && !forced) {
            probe->foreign = variant_foreign(&candidate.volume);
            if (probe->foreign)
                return GRADE_NO;
        }
        if (!can_hold_volume(reading))
            continue;
        weigh(&candidate);
        if (forced && candidate.grade == GRADE_NO) {
            candidate.census = trailer_census(&candidate.volume, false);
            candidate.grade =
                reading->atari_shaped || candidate.census.files ? GRADE_MAYBE : GRADE_NO;
        }
        if (is_better(&candidate, &best))
            best = candidate;
    }
    if (best.grade != GRADE_NO)
        accept(probe, &best);
    return best.grade;
}

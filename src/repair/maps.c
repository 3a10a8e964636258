/* The phases that put the allocation map right. */
#include "repair/planner.h"

#include "analyze/chain.h"
#include "base/text.h"

static bool mark(const Planner *planner, uint32_t unit, Allocation allocation)
{
    const Volume *volume = planner->survey->volume;
    return volume->driver->set_allocation(volume, unit, allocation);
}

static void finish_if(Planner *planner, Step *step, bool written, const char *action)
{
    if (written)
        planner_finish(planner, step, "%s", action);
    else
        planner_give_up(planner, step, "the %s cannot be written, since a sector of it is missing",
                        planner->survey->volume->driver->map_noun);
}

/* Where the links are the map, they have to be written again too. */
static bool relink_files(Planner *planner, Step *step)
{
    const FileList *files = &planner->survey->files;
    for (size_t i = 0; i < files->count; i++) {
        const File *file = &files->items[i];
        if (file->state != FILE_LIVE || !file->mended || rewrite_needs_copy(planner, file))
            continue;
        step->guess = true;
        if (rewrite_file(planner, file, NULL, false).obstacle)
            return false;
    }
    return true;
}

void phase_rebuild_map(Planner *planner)
{
    const Survey *survey = planner->survey;
    const Volume *volume = survey->volume;
    const Driver *driver = volume->driver;
    const Finding *finding = planner_finding(planner, CODE_LOST_MAP);
    Step *step = finding ? planner_begin_for(planner, finding) : NULL;
    if (!step)
        return;
    bool written = driver->blank_map && driver->blank_map(volume);
    if (driver->link && !driver->links_in_units) {
        written = written && relink_files(planner, step);
    } else {
        for (uint32_t unit = 0; written && unit < volume->unit_count; unit++)
            if (survey->units[unit].role == UNIT_DATA &&
                (planner->keeper[unit] != NO_FILE || survey->units[unit].owner != NO_FILE ||
                 planner->kept[unit]))
                written = mark(planner, unit, ALLOCATION_USED);
    }
    finish_if(planner, step, written,
              arena_printf(planner->scratch, "rebuild the %s from the directory's %s",
                           driver->map_noun,
                           text_count(planner->scratch, survey->tally.live, "file")));
}

static bool mark_files_units(const Planner *planner, const File *file)
{
    const Survey *survey = planner->survey;
    const Entry *entry = file->entry;
    const UnitList units = entry->flags & ENTRY_CHAINED
                               ? pieces_units(planner->scratch, &file->recorded.pieces)
                               : entry->units;
    bool written = true;
    for (size_t i = 0; written && i <= units.count; i++) {
        const uint32_t unit = i < units.count ? units.items[i] : entry->index_unit;
        if (unit < survey->volume->unit_count && survey->units[unit].allocation == ALLOCATION_FREE)
            written = mark(planner, unit, ALLOCATION_USED);
    }
    return written;
}

static bool mark_system_units(const Planner *planner)
{
    const Survey *survey = planner->survey;
    bool written = true;
    for (uint32_t unit = 0; written && unit < survey->volume->unit_count; unit++)
        if (survey->units[unit].role == UNIT_SYSTEM &&
            survey->units[unit].allocation == ALLOCATION_FREE)
            written = mark(planner, unit, ALLOCATION_USED);
    return written;
}

void phase_mark_used(Planner *planner)
{
    const Survey *survey = planner->survey;
    for (size_t i = 0; i < survey->findings.count; i++) {
        const Finding *finding = &survey->findings.items[i];
        const bool applies =
            finding->code == CODE_MARKED_FREE && survey->volume->driver->set_allocation;
        Step *step = applies ? planner_begin_for(planner, finding) : NULL;
        if (step)
            finish_if(planner, step,
                      finding->entry < survey->files.count
                          ? mark_files_units(planner, &survey->files.items[finding->entry])
                          : mark_system_units(planner),
                      "mark it used, so that no save overwrites it");
    }
}

static UnitList unclaimed_units(const Planner *planner, bool (*wanted)(const Unit *))
{
    const Survey *survey = planner->survey;
    UnitList units = {0};
    for (uint32_t unit = 0; unit < survey->volume->unit_count; unit++) {
        const Unit *known = &survey->units[unit];
        if (known->role == UNIT_DATA && known->owner == NO_FILE &&
            planner->keeper[unit] == NO_FILE && !planner->kept[unit] && wanted(known))
            VEC_PUSH(planner->scratch, &units, unit);
    }
    return units;
}

static bool mark_all(const Planner *planner, UnitList units, Allocation allocation)
{
    bool written = true;
    for (size_t i = 0; written && i < units.count; i++)
        written = mark(planner, units.items[i], allocation);
    return written;
}

static bool is_bad_and_exposed(const Unit *unit)
{
    return !sector_is_sound(unit->state) &&
           (unit->allocation == ALLOCATION_FREE || unit->allocation == ALLOCATION_UNRECORDED);
}

/* With no map, the only way to keep a unit from the DOS is to put it in a file. */
static void fence_with_file(Planner *planner, Step *step, UnitList units)
{
    const Volume *volume = planner->survey->volume;
    const Placement holder = {.name = planner_fresh_name(planner, "BLOCKS.BAD"),
                              .parent = NO_ENTRY,
                              .spare_deleted = true,
                              .units = units,
                              .index_unit = NO_UNIT,
                              .size = (uint32_t)units.count * volume->payload};
    if (volume->driver->put_file(volume, &holder))
        planner_finish(planner, step, "fence off %s in the file %s",
                       survey_count_units(planner->survey, units.count), holder.name);
    else
        planner_give_up(planner, step, "the directory has no room for a file to hold them");
}

/* Then its "bad" sectors are meant, and its loader may check the directory too. */
static bool looks_protected(const Planner *planner, UnitList bad)
{
    const Tally tally = planner->survey->tally;
    return tally.live == 0 || bad.count > tally.data_units / 8 ||
           findings_find(&planner->plan->image->findings, CODE_ODD_SECTOR);
}

void phase_fence(Planner *planner)
{
    const Volume *volume = planner->survey->volume;
    const UnitList units = unclaimed_units(planner, is_bad_and_exposed);
    if (looks_protected(planner, units) || planner_may_be_cut(planner) || units.count == 0 ||
        volume->map_lost || volume->driver->rule == RULE_APPEND)
        return;
    Step *step = planner_begin(planner, code_info(CODE_BAD_SECTOR)->name, NULL, "free space",
                               "the next save could land on unreadable space");
    if (step && !volume->driver->set_allocation)
        fence_with_file(planner, step, units);
    else if (step)
        finish_if(planner, step, mark_all(planner, units, ALLOCATION_FENCED),
                  arena_printf(planner->scratch, "fence off %s",
                               survey_count_units(planner->survey, units.count)));
}

static bool is_lost(const Unit *unit)
{
    return unit->allocation == ALLOCATION_USED && sector_is_sound(unit->state);
}

/* Files in a directory that cannot be read look like lost sectors. */
static bool may_hide_files(const Survey *survey)
{
    for (uint32_t unit = 0; unit < survey->volume->unit_count; unit++) {
        const Unit *known = &survey->units[unit];
        const bool in_directory =
            known->owner != NO_FILE && survey->files.items[known->owner].directory;
        if (!sector_is_sound(known->state) && (known->role == UNIT_SYSTEM || in_directory))
            return true;
    }
    return false;
}

void phase_free_lost(Planner *planner)
{
    const Finding *finding = planner_finding(planner, CODE_LOST_SECTORS);
    const UnitList units = unclaimed_units(planner, is_lost);
    const bool applies = finding && planner->survey->volume->driver->set_allocation;
    Step *step = applies ? planner_begin_for(planner, finding) : NULL;
    if (!step)
        return;
    if (may_hide_files(planner->survey)) {
        planner_give_up(planner, step,
                        "they may be files whose entries lie in a sector that cannot be read");
        return;
    }
    step->state = planner->options->free_lost ? STEP_PLANNED : STEP_ON_REQUEST;
    finish_if(planner, step, mark_all(planner, units, ALLOCATION_FREE),
              arena_printf(planner->scratch, "free %s; the data stays until a save overwrites it",
                           survey_count_units(planner->survey, units.count)));
}

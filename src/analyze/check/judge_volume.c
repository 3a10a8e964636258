/* The findings about units that no file accounts for, and about lost structures. */
#include "analyze/check/passes.h"

static const char *area_of(const Check *check, uint32_t unit)
{
    return survey_describe_unit(check->survey->arena, check->survey, unit);
}

static void judge_system_area(Check *check)
{
    Sample bad = {0};
    Sample free = {0};
    uint32_t last_free = 0;
    for (uint32_t unit = 0; unit < check->volume->unit_count; unit++) {
        const Unit *known = &check->survey->units[unit];
        if (known->role != UNIT_SYSTEM)
            continue;
        if (!sector_is_sound(known->state) && known->owner == NO_FILE)
            sample_add(&bad, unit);
        if (known->allocation == ALLOCATION_FREE)
            sample_add(&free, last_free = unit);
    }
    if (bad.count)
        check_report(check, CODE_BAD_SECTOR, NULL, bad.first, "%s unreadable, in %s",
                     sample_is(check, bad), area_of(check, bad.first));
    if (free.count == 0)
        return;
    Finding *finding = check_report(check, CODE_MARKED_FREE, NULL, free.first,
                                    "%s free in the %s, but part of %s", sample_is(check, free),
                                    check->volume->driver->map_noun, area_of(check, free.first));
    /* A DOS starts its search for space above its boot area. */
    if (last_free < check_first_data_unit(check))
        finding->severity = SEVERITY_WARNING;
}

/* On a flat disk a unit can be missing only because the file ends. */
static void judge_image_end(Check *check)
{
    Sample missing = {0};
    bool hurts = false;
    for (uint32_t unit = 0; unit < check->volume->unit_count; unit++) {
        const Unit *known = &check->survey->units[unit];
        if (known->state != SECTOR_MISSING || known->role == UNIT_OUTSIDE)
            continue;
        sample_add(&missing, unit);
        hurts |= known->role == UNIT_SYSTEM ||
                 (known->owner != NO_FILE && check->survey->files.items[known->owner].gaps.count);
    }
    if (missing.count && !findings_find(&check->volume->findings, CODE_TRUNCATED))
        check_report(check, CODE_TRUNCATED, NULL, missing.first,
                     "the image ends early: %s absent%s", sample_is(check, missing),
                     hurts ? "" : ", which costs no live file a byte")
            ->severity = hurts ? SEVERITY_ERROR : SEVERITY_NOTE;
}

static void judge_unclaimed(Check *check)
{
    Sample bad = {0};
    Sample lost = {0};
    bool exposed = false;
    for (uint32_t unit = 0; unit < check->volume->unit_count; unit++) {
        const Unit *known = &check->survey->units[unit];
        if (!check_is_unclaimed(check, unit) || known->allocation == ALLOCATION_FENCED)
            continue;
        if (sector_is_sound(known->state)) {
            if (known->allocation == ALLOCATION_USED)
                sample_add(&lost, unit);
        } else if (check->volume->disk->tracks) {
            sample_add(&bad, unit);
            exposed |= known->allocation != ALLOCATION_USED;
        }
    }
    if (bad.count)
        check_report(check, CODE_BAD_SECTOR, NULL, bad.first, "%s unreadable, but in no file",
                     sample_is(check, bad))
            ->severity = exposed ? SEVERITY_WARNING : SEVERITY_NOTE;
    if (lost.count && !check->volume->directory_lost)
        check_report(check, CODE_LOST_SECTORS, NULL, lost.first,
                     "%s marked used in the %s, but in no file", sample_is(check, lost),
                     check->volume->driver->map_noun);
}

void check_judge_volume(Check *check)
{
    const Volume *volume = check->volume;
    if (volume->directory_lost)
        check_report(check, CODE_LOST_DIRECTORY, NULL, volume->root_unit,
                     "the directory is blank or destroyed, but the disk still holds data");
    if (volume->map_lost)
        check_report(check, CODE_LOST_MAP, NULL, NO_UNIT, "the %s is blank or destroyed",
                     volume->driver->map_noun);
    judge_system_area(check);
    if (!volume->disk->tracks)
        judge_image_end(check);
    judge_unclaimed(check);
}

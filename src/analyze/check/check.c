/* Runs the passes, and holds what they share. */
#include "analyze/check/passes.h"

#include "base/limits.h"

enum {
    BUDGET_PER_UNIT = 8,
};

bool check_owns_units(const File *file)
{
    return file->state == FILE_LIVE && !(file->entry->flags & ENTRY_DECORATIVE);
}

bool check_is_chained(const File *file)
{
    return file->entry->flags & ENTRY_CHAINED;
}

bool check_chain_is_whole(const Check *check, const File *file)
{
    const PieceList *pieces = &file->recorded.pieces;
    return file->recorded.end == CHAIN_COMPLETE &&
           entry_agrees(check->volume, file->entry, pieces->count, file->size);
}

bool check_is_unclaimed(const Check *check, uint32_t unit)
{
    if (unit >= check->volume->unit_count)
        return false;
    const Unit *known = &check->survey->units[unit];
    return known->role == UNIT_DATA && known->owner == NO_FILE && known->remnant == NO_FILE;
}

uint32_t check_first_data_unit(const Check *check)
{
    uint32_t unit = 0;
    while (unit < check->volume->unit_count && check->survey->units[unit].role != UNIT_DATA)
        unit++;
    return unit;
}

void check_adopt(Check *check, File *file, PieceList pieces)
{
    Survey *survey = check->survey;
    for (size_t i = 0; i < pieces.count; i++)
        if (check_is_unclaimed(check, pieces.items[i].unit))
            survey->units[pieces.items[i].unit].remnant = (uint32_t)(file - survey->files.items);
    file->pieces = pieces;
    file->mended = true;
}

void check_grade(Check *check, File *file, Confidence confidence, const char *format, ...)
{
    if (confidence <= file->confidence)
        return;
    file->confidence = confidence;
    va_list args;
    va_start(args, format);
    file->evidence = arena_vprintf(check->survey->arena, format, args);
    va_end(args);
}

Finding *check_report(Check *check, FindingCode code, const File *file, uint32_t unit,
                      const char *format, ...)
{
    Survey *survey = check->survey;
    Finding finding = {.code = code,
                       .severity = code_info(code)->severity,
                       .entry = file ? (uint32_t)(file - survey->files.items) : NO_ENTRY,
                       .unit = unit,
                       .path = file ? file->path : NULL};
    va_list args;
    va_start(args, format);
    finding.message = arena_vprintf(survey->arena, format, args);
    va_end(args);
    VEC_PUSH(survey->arena, &survey->findings, finding);
    return VEC_LAST(&survey->findings);
}

void sample_add(Sample *sample, uint32_t unit)
{
    if (sample->count++ == 0)
        sample->first = unit;
}

const char *sample_is(const Check *check, Sample sample)
{
    const char *noun = check->volume->driver->unit_noun;
    if (sample.count == 1)
        return arena_printf(check->scratch, "%s %u is", noun, sample.first);
    return arena_printf(check->scratch, "%u %ss, from %u on, are", sample.count, noun,
                        sample.first);
}

static void take_drivers_findings(Survey *survey)
{
    const FindingList *findings = &survey->volume->findings;
    for (size_t i = 0; i < findings->count; i++) {
        Finding finding = findings->items[i];
        if (finding.entry < survey->files.count)
            finding.path = survey->files.items[finding.entry].path;
        VEC_PUSH(survey->arena, &survey->findings, finding);
    }
}

/* The worst come first, so that the limit never hides the verdict. */
static void order_findings(Survey *survey)
{
    const FindingList all = survey->findings;
    survey->findings = (FindingList){0};
    for (int severity = SEVERITY_ERROR; severity >= SEVERITY_NOTE; severity--)
        for (size_t i = 0; i < all.count && survey->findings.count < LIMIT_FINDINGS; i++)
            if ((int)all.items[i].severity == severity)
                VEC_PUSH(survey->arena, &survey->findings, all.items[i]);
    if (all.count > LIMIT_FINDINGS)
        finding_add(survey->arena, &survey->findings, CODE_LIMIT,
                    "only the first %d of %zu findings are listed", LIMIT_FINDINGS, all.count);
}

static void tally_units(Check *check)
{
    Survey *survey = check->survey;
    for (uint32_t unit = 0; unit < check->volume->unit_count; unit++) {
        const Allocation allocation = survey->units[unit].allocation;
        survey->tally.data_units += survey->units[unit].role == UNIT_DATA;
        survey->tally.free_units += check_is_unclaimed(check, unit) &&
                                    allocation != ALLOCATION_USED &&
                                    allocation != ALLOCATION_FENCED;
    }
}

Survey *survey_check(Arena *arena, const Volume *probed, const Disk *disk)
{
    Survey *survey = survey_new(arena, probed, disk);
    Check check = {.survey = survey,
                   .volume = survey->volume,
                   .scratch = arena_child(arena),
                   .walker = walker_new(arena, survey),
                   .budget = (size_t)survey->volume->unit_count * BUDGET_PER_UNIT};
    check.places = ARENA_ARRAY(check.scratch, Place, survey->volume->unit_count);

    take_drivers_findings(survey);
    check_claim_units(&check);
    check_mend_chains(&check);
    check_mend_lists(&check);
    for (uint32_t i = 0; i < survey->files.count; i++)
        if (survey->files.items[i].state == FILE_LIVE)
            check_judge_file(&check, i);
    check_judge_volume(&check);
    order_findings(survey);
    tally_units(&check);
    arena_free(check.scratch);
    return survey;
}

#include <stdlib.h>

#include "analyze/recover/recovery.h"
#include "base/limits.h"

enum {
    /* Far more than any real directory asks for, where few entries claim the same unit. */
    BUDGET_PER_UNIT = 32,
    BUDGET_FLOOR = 1 << 18,
};

/*
 * A new file takes the first free slot. So of two deleted entries that claim one unit, the one in
 * the lower slot was written later: otherwise the other would have taken its slot.
 */
static int latest_first(const void *left, const void *right)
{
    const Case *a = left, *b = right;
    const uint32_t unsure = ENTRY_UNORDERED | ENTRY_ORPHAN;
    const uint32_t keys[][2] = {{a->entry->flags & unsure, b->entry->flags & unsure},
                                {a->entry->slot, b->entry->slot},
                                {a->file, b->file}};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    }
    return 0;
}

static void open_cases(Recovery *recovery)
{
    const FileList *files = &recovery->survey->files;
    for (uint32_t i = 0; i < files->count; i++) {
        if (files->items[i].state != FILE_LIVE)
            VEC_PUSH(recovery->scratch, &recovery->cases,
                     (Case){.file = i, .entry = files->items[i].entry, .rival = NO_FILE});
    }
    if (recovery->cases.count == 0)
        return;
    qsort(recovery->cases.items, recovery->cases.count, sizeof(Case), latest_first);
    recovery->walker = walker_new(recovery->arena, recovery->survey);
    recovery->case_of = ARENA_ARRAY(recovery->scratch, Case *, files->count);
    for (size_t i = 0; i < recovery->cases.count; i++)
        recovery->case_of[recovery->cases.items[i].file] = &recovery->cases.items[i];
}

static bool is_chained(const Case *subject)
{
    return subject->entry->flags & ENTRY_CHAINED && subject->entry->first != NO_UNIT;
}

static void settle_by_checksum(Recovery *recovery, Case *subject)
{
    if (!is_chained(subject))
        listed_prove(recovery, subject);
    if (subject->proved)
        claims_settle(recovery, subject);
}

static void settle_by_entry(Recovery *recovery, Case *subject)
{
    if (!is_chained(subject))
        listed_rebuild(recovery, subject);
    else if (!recovery->volume->driver->links_in_units)
        unchained_rebuild(recovery, subject);
    else if (!linked_rebuild(recovery, subject))
        return;
    claims_settle(recovery, subject);
}

static void settle_by_salvage(Recovery *recovery, Case *subject)
{
    linked_salvage(recovery, subject);
    claims_settle(recovery, subject);
}

static void settle_cases(Recovery *recovery)
{
    static void (*const rounds[])(Recovery *, Case *) = {settle_by_checksum, settle_by_entry,
                                                         settle_by_salvage};
    for (size_t round = 0; round < COUNT_OF(rounds); round++) {
        for (size_t i = 0; i < recovery->cases.count && recovery->budget; i++) {
            if (!recovery->cases.items[i].settled)
                rounds[round](recovery, &recovery->cases.items[i]);
        }
    }
}

void survey_recover(Survey *survey)
{
    const Volume *volume = survey->volume;
    Recovery recovery = {.survey = survey,
                         .volume = volume,
                         .arena = survey->arena,
                         .scratch = arena_child(survey->arena),
                         .budget = BUDGET_FLOOR + (uint64_t)BUDGET_PER_UNIT * volume->unit_count};
    open_cases(&recovery);
    settle_cases(&recovery);
    if (recovery.budget == 0)
        finding_add(
            survey->arena, &survey->findings, CODE_LIMIT,
            "the deleted entries claim the disk many times over, so some were not followed");
    grade_cases(&recovery);

    orphans_find_chains(&recovery);
    carving_search(&recovery);
    if (recovery.orphans_overflow)
        finding_add(survey->arena, &survey->findings, CODE_LIMIT,
                    "only the first %d orphans are listed", LIMIT_ORPHANS);
    arena_free(recovery.scratch);
}

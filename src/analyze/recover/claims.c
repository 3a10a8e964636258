/* Which of the files that claim a unit has its bytes there now. */
#include "analyze/recover/recovery.h"

bool claims_spend(Recovery *recovery, uint64_t units)
{
    recovery->budget -= MIN(units, recovery->budget);
    return recovery->budget > 0;
}

const char *case_units(const Recovery *recovery, const Case *subject)
{
    return subject->pieces.count == 1
               ? arena_printf(recovery->scratch, "only %s", recovery->volume->driver->unit_noun)
               : survey_count_units(recovery->survey, subject->pieces.count);
}

void case_doubt(const Recovery *recovery, Case *subject, const char *format, ...)
{
    if (subject->doubt)
        return;
    va_list args;
    va_start(args, format);
    subject->doubt = arena_vprintf(recovery->scratch, format, args);
    va_end(args);
}

Judgement case_judge(const Recovery *recovery, const Case *subject, const PieceList *pieces)
{
    const Survey *survey = recovery->survey;
    const ContentHint hint = survey_hint(survey, &survey->files.items[subject->file]);
    Arena *passing = arena_child(recovery->scratch);
    const Judgement judgement =
        content_judge(recovery->scratch, survey_read(passing, survey, pieces), &hint);
    arena_free(passing);
    return judgement;
}

/* Whether their slots tell which of two entries is the later. */
static bool are_ranked(const Volume *volume, const Entry *a, const Entry *b)
{
    return volume->driver->rule != RULE_APPEND && a->parent == b->parent &&
           !((a->flags | b->flags) & ENTRY_UNORDERED) && !((a->flags ^ b->flags) & ENTRY_ORPHAN);
}

static Standing standing_of_deleted(const Volume *volume, const Case *holder, const Case *subject,
                                    uint32_t unit)
{
    if (holder == subject)
        return STANDING_BARRED;
    const bool superseded = volume->driver->rule == RULE_APPEND &&
                            subject->entry->flags & ~holder->entry->flags & ENTRY_UNORDERED;
    if (superseded || (holder->proved && !subject->proved))
        return STANDING_TAKEN;
    if (!are_ranked(volume, holder->entry, subject->entry))
        return STANDING_UNRANKED;
    return holder->guessed && unit != holder->entry->first ? STANDING_GUESSED : STANDING_TAKEN;
}

Standing claims_standing(const Recovery *recovery, const Case *subject, uint32_t unit)
{
    const Volume *volume = recovery->volume;
    if (unit >= volume->unit_count || recovery->survey->units[unit].role != UNIT_DATA)
        return STANDING_BARRED;
    const uint32_t holder = survey_holder(recovery->survey, unit);
    if (holder == NO_FILE)
        return STANDING_OPEN;
    if (recovery->case_of[holder])
        return standing_of_deleted(volume, recovery->case_of[holder], subject, unit);
    /* Whatever was written since this entry was deleted took a slot below it. */
    const Entry *live = recovery->survey->files.items[holder].entry;
    const bool older =
        are_ranked(volume, live, subject->entry) && live->slot > subject->entry->slot;
    return older ? STANDING_OLDER : STANDING_TAKEN;
}

/* Whether the file can keep the unit. */
static bool contest(Recovery *recovery, Case *subject, uint32_t unit)
{
    const Standing standing = claims_standing(recovery, subject, unit);
    if (standing == STANDING_OPEN) {
        recovery->survey->units[unit].remnant = subject->file;
        return true;
    }
    if (standing == STANDING_BARRED)
        return false;

    const uint32_t holder = survey_holder(recovery->survey, unit);
    Case *other = recovery->case_of[holder];
    if (standing == STANDING_UNRANKED) {
        subject->rival = holder;
        other->rival = subject->file;
        return true;
    }
    if (other &&
        (subject->rival == holder || (standing == STANDING_GUESSED && subject->anchored))) {
        subject->rival = holder;
        other->rival = subject->file;
        recovery->survey->units[unit].remnant = subject->file;
        return true;
    }
    /* Had it overwritten a proved file, the proof would not hold; but a weak sum might. */
    if (other && other->proved && are_ranked(recovery->volume, other->entry, subject->entry) &&
        subject->entry->slot < other->entry->slot)
        other->proved = false;
    return false;
}

/* What became of the lost units: the first file that has one, and whether there are more. */
typedef struct Losses {
    uint32_t count, holder;
    bool others;
} Losses;

static void count_loss(const Recovery *recovery, const Case *subject, uint32_t unit, Losses *losses)
{
    uint32_t holder =
        unit < recovery->volume->unit_count ? survey_holder(recovery->survey, unit) : NO_FILE;
    if (holder == subject->file)
        holder = NO_FILE;
    losses->others |= losses->count && holder != losses->holder;
    if (losses->holder == NO_FILE)
        losses->holder = holder;
    losses->count++;
}

static const char *describe_losses(const Recovery *recovery, const Case *subject, Losses losses)
{
    const char *all = case_units(recovery, subject);
    const char *share = losses.count == subject->pieces.count
                            ? arena_printf(recovery->scratch, "its %s", all)
                            : arena_printf(recovery->scratch, "%u of its %s", losses.count, all);
    if (losses.holder == NO_FILE)
        return arena_printf(recovery->scratch, "%s can no longer be found", share);
    const File *file = &recovery->survey->files.items[losses.holder];
    return arena_printf(recovery->scratch, "%s went to %s%s%s", share,
                        file->state == FILE_LIVE ? "" : "the later, also deleted ", file->path,
                        losses.others ? " and others" : "");
}

void claims_settle(Recovery *recovery, Case *subject)
{
    Losses losses = {.holder = NO_FILE};
    for (size_t i = 0; i < subject->pieces.count; i++) {
        Piece *piece = &subject->pieces.items[i];
        if (contest(recovery, subject, piece->unit))
            continue;
        count_loss(recovery, subject, piece->unit, &losses);
        piece->unit = NO_UNIT;
    }
    if (losses.count && !subject->loss)
        subject->loss = describe_losses(recovery, subject, losses);

    const uint32_t index_unit = subject->entry->index_unit;
    if (index_unit != NO_UNIT && !contest(recovery, subject, index_unit))
        case_doubt(recovery, subject, "the %s that listed them has been reused",
                   recovery->volume->driver->unit_noun);
    subject->settled = true;
}

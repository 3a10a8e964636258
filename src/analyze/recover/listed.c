/* Deleted entries that still list their units. */
#include "analyze/recover/recovery.h"

enum {
    /* A sum of fewer bytes takes so few values that another file could well have it. */
    SHORTEST_PROVED = 16,
};

static bool take_list(Recovery *recovery, Case *subject)
{
    if (!claims_spend(recovery, subject->entry->units.count + 1))
        return false;
    subject->pieces = chain_from_list(recovery->arena, recovery->volume, subject->entry);
    return true;
}

/* Whether no file outranks this one on any unit, but for at most one deleted file: `later`. */
static bool is_within_reach(const Recovery *recovery, const Case *subject, uint32_t *later)
{
    *later = NO_FILE;
    for (size_t i = 0; i < subject->pieces.count; i++) {
        const uint32_t unit = subject->pieces.items[i].unit;
        const Standing standing = claims_standing(recovery, subject, unit);
        if (standing == STANDING_OPEN || standing == STANDING_UNRANKED)
            continue;
        if (standing == STANDING_BARRED)
            return false;
        const uint32_t holder = survey_holder(recovery->survey, unit);
        if (!recovery->case_of[holder] || (*later != NO_FILE && *later != holder))
            return false;
        *later = holder;
    }
    return true;
}

void listed_prove(Recovery *recovery, Case *subject)
{
    const Driver *driver = recovery->volume->driver;
    uint32_t later;
    if (!driver->checksum || subject->entry->flags & ENTRY_DIRECTORY ||
        !take_list(recovery, subject) || !is_within_reach(recovery, subject, &later))
        return;
    Arena *passing = arena_child(recovery->scratch);
    const Span content = survey_read(passing, recovery->survey, &subject->pieces);
    const Checksum checksum = driver->checksum(subject->entry, content);
    if (checksum == CHECKSUM_DIFFERS)
        case_doubt(recovery, subject, "the checksum in its entry does not match");
    if (checksum == CHECKSUM_MATCHES && later == NO_FILE) {
        subject->basis = arena_printf(recovery->scratch, "the checksum in its entry matches its %s",
                                      case_units(recovery, subject));
        subject->proved = content.size >= SHORTEST_PROVED && !content_is_filler(content);
    }
    arena_free(passing);
}

/*
 * Slots tell nothing once a tool has sorted the directory. A file that checks out from end to end
 * may therefore stand against a deleted one in a lower slot.
 */
static void challenge_order(const Recovery *recovery, Case *subject)
{
    uint32_t later;
    if (is_within_reach(recovery, subject, &later) && later != NO_FILE &&
        !recovery->case_of[later]->proved &&
        recovery->case_of[later]->entry->size != subject->entry->size &&
        case_judge(recovery, subject, &subject->pieces).support == SUPPORT_STRONG)
        subject->rival = later;
}

/* A map that calls a unit used, with no entry to own it, shows a write that left no other trace. */
static void heed_map(const Recovery *recovery, Case *subject)
{
    for (size_t i = 0; i < subject->pieces.count; i++) {
        const uint32_t unit = subject->pieces.items[i].unit;
        if (unit != NO_UNIT && recovery->survey->units[unit].allocation == ALLOCATION_USED)
            case_doubt(recovery, subject, "the %s calls %s %u used",
                       recovery->volume->driver->map_noun, recovery->volume->driver->unit_noun,
                       unit);
    }
}

void listed_rebuild(Recovery *recovery, Case *subject)
{
    const Entry *entry = subject->entry;
    if (!take_list(recovery, subject))
        return;
    if (pieces_size(&subject->pieces) == 0) {
        subject->basis = "its entry records an empty file";
        return;
    }
    const char *units = case_units(recovery, subject);
    if (recovery->volume->driver->rule == RULE_APPEND && !(entry->flags & ENTRY_UNORDERED)) {
        subject->basis = arena_printf(recovery->scratch,
                                      "this DOS writes nothing over a deleted file's %s", units);
        subject->proved = true;
        return;
    }
    if (!subject->basis)
        subject->basis = arena_printf(recovery->scratch, "no later file claims its %s", units);
    if (entry->flags & ENTRY_AMBIGUOUS)
        case_doubt(recovery, subject, "its entries may come from different versions of the file");
    if (!(entry->flags & ENTRY_ORPHAN))
        heed_map(recovery, subject);
    challenge_order(recovery, subject);
}

/* Chains that no entry owns. */
#include "analyze/recover/links.h"
#include "base/limits.h"
#include "content/carve.h"

void orphans_add(Recovery *recovery, const Orphan *orphan)
{
    Survey *survey = recovery->survey;
    const uint32_t index = (uint32_t)survey->files.count;
    if (index - recovery->volume->entries.count >= LIMIT_ORPHANS) {
        recovery->orphans_overflow = true;
        return;
    }
    const PieceList pieces = pieces_join(recovery->arena, orphan->pieces, (PieceList){0});
    File *file = survey_add_orphan(survey, arena_printf(recovery->arena, "orphans/%04u-%s.%s",
                                                        pieces.items[0].unit, orphan->title,
                                                        orphan->extension));
    survey_set_pieces(survey, file, pieces, "overwritten");
    grade_file(survey, file, orphan->confidence, arena_strdup(recovery->arena, orphan->evidence));
    for (size_t i = 0; i < pieces.count; i++)
        survey->units[pieces.items[i].unit].remnant = index;
}

/* One chain, and what it holds. */
typedef struct Find {
    Chain chain;
    uint32_t number; /* that its units carry; or UNKNOWN */
    bool used;       /* says the map */
    Carving content;
    Judgement judgement;
} Find;

/* As a quick format leaves it, so that free chains are mostly whole files. */
static bool is_directory_empty(const Survey *survey)
{
    return survey->tally.live == 0 && survey->tally.deleted == 0;
}

/* Where links lie among the data, any data spells a short chain now and then. */
static bool is_more_than_chance(const Recovery *recovery, const Find *find)
{
    const Volume *volume = recovery->volume;
    const PieceList *pieces = &find->chain.pieces;
    if (!volume->driver->links_in_units)
        return true;
    if (find->chain.end != CHAIN_COMPLETE)
        return pieces->count > 2 && pieces_size(pieces) == pieces->count * volume->payload;
    if (pieces->count > 1)
        return pieces->items[0].bytes == volume->payload || find->used || pieces->count > 2;
    if (volume->directory_lost || find->content.type)
        return true;
    /* A lone unit is a file only among other files, and not in the midst of raw data. */
    const uint32_t before = pieces->items[0].unit - 1;
    return (find->used || is_directory_empty(recovery->survey)) && before < volume->unit_count &&
           (survey_holder(recovery->survey, before) != NO_FILE ||
            recovery->survey->units[before].role != UNIT_DATA);
}

static const char *describe(const Recovery *recovery, Arena *arena, const Find *find)
{
    const char *units = survey_count_units(recovery->survey, find->chain.pieces.count);
    const char *number =
        find->number == UNKNOWN ? "" : arena_printf(arena, " with file number %u", find->number);
    const char *map = recovery->volume->driver->map_noun;
    if (find->chain.end != CHAIN_COMPLETE)
        return arena_printf(arena, "a chain of %s%s that no entry owns, and that breaks off", units,
                            number);
    const char *chain =
        find->used
            ? arena_printf(arena, "a whole chain of %s%s that the %s calls used and no entry owns",
                           units, number, map)
            : arena_printf(arena, "a chain of %s%s that no entry owns", units, number);
    if (find->content.whole && find->judgement.support == SUPPORT_STRONG)
        return arena_printf(arena, "%s, and %s", chain, find->judgement.reason);
    return find->used ? chain
                      : arena_printf(arena, "%s, and that may be only the end of a file", chain);
}

static bool is_marked_used(const Survey *survey, const PieceList *pieces)
{
    for (size_t i = 0; i < pieces->count; i++) {
        if (survey->units[pieces->items[i].unit].allocation != ALLOCATION_USED)
            return false;
    }
    return true;
}

static void consider(Recovery *recovery, uint32_t head)
{
    const Volume *volume = recovery->volume;
    Arena *passing = arena_child(recovery->scratch);
    Find find = {.number = recovery->links->of[head].tag};
    find.chain = links_follow(recovery, passing, head);
    find.used = is_marked_used(recovery->survey, &find.chain.pieces);
    const Span bytes = survey_read(passing, recovery->survey, &find.chain.pieces);
    const ContentHint hint = {volume->driver->platform, volume->driver->charset,
                              .unit_size = volume->payload};
    find.content = carve_at(bytes, &hint);
    find.judgement = content_judge(passing, bytes, &hint);

    if (!span_is_all(bytes, CONTENT_FILLER) && is_more_than_chance(recovery, &find)) {
        const bool checks_out = find.content.whole && find.judgement.support == SUPPORT_STRONG;
        const bool whole = find.chain.end == CHAIN_COMPLETE && (find.used || checks_out);
        const char *untitled =
            whole || find.content.type || is_directory_empty(recovery->survey) ? "FILE" : "PART";
        orphans_add(recovery,
                    &(Orphan){.pieces = find.chain.pieces,
                              .title = find.content.title[0] ? find.content.title : untitled,
                              .extension = find.content.type ? find.content.extension : "BIN",
                              .confidence = whole ? CONFIDENCE_LIKELY : CONFIDENCE_DOUBTFUL,
                              .evidence = describe(recovery, passing, &find)});
    }
    arena_free(passing);
}

void orphans_find_chains(Recovery *recovery)
{
    const Survey *survey = recovery->survey;
    if (!recovery->volume->driver->link || !links_get(recovery)->any)
        return;
    /* Those in use come first, so that no stale link can lead into one and hide its start. */
    for (int used = 1; used >= 0; used--) {
        links_trace(recovery, used);
        const Links *links = recovery->links;
        for (uint32_t unit = 0; unit < survey->volume->unit_count; unit++) {
            if (links->of[unit].kind != LINK_FREE && !links->fed[unit] &&
                survey_holder(survey, unit) == NO_FILE && !recovery->orphans_overflow &&
                (!used || survey->units[unit].allocation == ALLOCATION_USED))
                consider(recovery, unit);
        }
    }
}

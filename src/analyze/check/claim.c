/* Builds the owner map from what the live entries record. */
#include "analyze/check/passes.h"

#include "base/limits.h"

static uint32_t index_of(const Check *check, const File *file)
{
    return (uint32_t)(file - check->survey->files.items);
}

static void claim(Check *check, const File *file, uint32_t unit)
{
    if (!entry_may_use(check->volume, file->entry, unit))
        return;
    Unit *known = &check->survey->units[unit];
    if (known->owner == NO_FILE)
        known->owner = index_of(check, file);
    else if (known->rival == NO_FILE)
        known->rival = index_of(check, file);
}

static uint32_t first_listed(const Entry *entry)
{
    return entry->units.count ? entry->units.items[0] : NO_UNIT;
}

bool check_is_cycle(const Check *check, const File *file)
{
    const uint32_t first = first_listed(file->entry);
    if (!file->directory || first == NO_UNIT)
        return false;
    const EntryList *entries = &check->volume->entries;
    uint32_t above = file->entry->parent;
    for (int depth = 0; above < entries->count && depth <= LIMIT_DIRECTORY_DEPTH; depth++) {
        if (first_listed(&entries->items[above]) == first)
            return true;
        above = entries->items[above].parent;
    }
    return first == check->volume->root_unit;
}

static void claim_list(Check *check, File *file)
{
    const Entry *entry = file->entry;
    if (check_is_cycle(check, file)) {
        file->recorded.end = CHAIN_LOOP;
        file->recorded.stopped_at = first_listed(entry);
        return;
    }
    claim(check, file, entry->index_unit);
    for (size_t i = 0; i < entry->units.count; i++)
        claim(check, file, entry->units.items[i]);
    file->recorded.pieces = chain_from_list(check->survey->arena, check->volume, entry);
}

static void record_chain(Check *check, File *file, Chain chain)
{
    uint32_t offset = 0;
    for (uint32_t i = 0; i < chain.pieces.count; i++) {
        const Piece piece = chain.pieces.items[i];
        check->survey->units[piece.unit].owner = index_of(check, file);
        check->places[piece.unit] = (Place){i, offset};
        offset += piece.bytes;
    }
    file->recorded = chain;
    file->size = offset;
}

/* Stopping at an owned unit means that no unit is walked twice, however many files collide. */
static void claim_chain(Check *check, File *file)
{
    const Entry *entry = file->entry;
    const Walk walk = {entry, entry->first, entry->tag, .avoid_owned = true};
    Chain chain = chain_walk(check->walker, walk);
    /* A zeroed sector reads as the empty end of file 0, or of any file with 16-bit links. */
    if (chain.end == CHAIN_COMPLETE && chain.pieces.count > 1 &&
        VEC_LAST(&chain.pieces)->bytes == 0 &&
        chain.pieces.count < entry_stated_units(check->volume, entry) &&
        check->volume->driver->links_in_units) {
        chain.stopped_at = chain.pieces.items[--chain.pieces.count].unit;
        chain.end = CHAIN_FREE;
    }
    record_chain(check, file, chain);
}

/* A chain of the right length that nothing else owns is the file's, whatever its numbers say. */
static void overlook_tags(Check *check, File *file)
{
    const uint32_t stated = entry_stated_units(check->volume, file->entry);
    const PieceList head = file->recorded.pieces;
    if (stated == UNKNOWN || stated <= head.count || stated - head.count > check->budget)
        return;
    const Walk walk = {file->entry, file->recorded.stopped_at, UNKNOWN, true,
                       stated - (uint32_t)head.count};
    Chain rest = chain_walk(check->walker, walk);
    check->budget -= rest.pieces.count;
    if (rest.end != CHAIN_COMPLETE || head.count + rest.pieces.count != stated)
        return;
    /* In free space it is more likely what a deleted file left. */
    for (size_t i = 0; i < rest.pieces.count; i++)
        if (check->survey->units[rest.pieces.items[i].unit].allocation == ALLOCATION_FREE)
            return;
    rest.pieces = pieces_join(check->survey->arena, head, rest.pieces);
    record_chain(check, file, rest);
}

static File *joined_file(const Check *check, const File *file)
{
    if (file->recorded.end != CHAIN_JOINED)
        return NULL;
    File *owner =
        &check->survey->files.items[check->survey->units[file->recorded.stopped_at].owner];
    if (owner == file || !check_is_chained(owner))
        return NULL;
    /* Where units carry a number, that settles whose they are. */
    const Link link = chain_link(check->volume, file->entry, file->recorded.stopped_at);
    return link.tag == UNKNOWN || link.tag == file->entry->tag ? owner : NULL;
}

PieceList check_joined_tail(const Check *check, const File *file)
{
    const File *owner = joined_file(check, file);
    if (!owner)
        return (PieceList){0};
    const uint32_t from = check->places[file->recorded.stopped_at].index;
    return pieces_slice(owner->recorded.pieces, from, SIZE_MAX);
}

bool check_fits_joined_tail(const Check *check, const File *file)
{
    const File *owner = joined_file(check, file);
    if (!owner || owner->recorded.end != CHAIN_COMPLETE)
        return false;
    const Place place = check->places[file->recorded.stopped_at];
    return entry_agrees(check->volume, file->entry,
                        file->recorded.pieces.count + owner->recorded.pieces.count - place.index,
                        (uint64_t)file->size + owner->size - place.offset);
}

static bool ends_just_before(PieceList pieces, uint32_t unit)
{
    return pieces.count && VEC_LAST(&pieces)->unit + 1 == unit;
}

/* The file that was walked first took the shared tail. It may be the intruder. */
static void return_tail_to_true_owner(Check *check, File *file)
{
    if (!check_fits_joined_tail(check, file))
        return;
    File *holder = joined_file(check, file);
    const uint32_t junction = file->recorded.stopped_at;
    const Place place = check->places[junction];
    const PieceList tail = check_joined_tail(check, file);
    const PieceList holders_own = pieces_slice(holder->recorded.pieces, 0, place.index);
    const bool better_claim =
        !check_chain_is_whole(check, holder) || ends_just_before(file->recorded.pieces, junction);
    if (!better_claim || tail.count > check->budget)
        return;
    check->budget -= tail.count;
    const PieceList whole = pieces_join(check->survey->arena, file->recorded.pieces, tail);
    record_chain(check, file, (Chain){whole, CHAIN_COMPLETE, NO_UNIT});
    holder->recorded = (Chain){holders_own, CHAIN_JOINED, junction};
    holder->size = place.offset;
}

/* A chain that stopped before a unit with an owner collides with it, whatever stopped it. */
static void mark_rival(Check *check, File *file)
{
    Chain *chain = &file->recorded;
    if (chain->end == CHAIN_WRONG_TAG && check->survey->units[chain->stopped_at].owner != NO_FILE)
        chain->end = CHAIN_JOINED;
    if (chain->end == CHAIN_JOINED || chain->end == CHAIN_LOOP)
        claim(check, file, chain->stopped_at);
}

void check_claim_units(Check *check)
{
    File *const files = check->survey->files.items;
    File *const end = files + check->survey->files.count;
    for (File *file = files; file < end; file++)
        if (check_owns_units(file) && !check_is_chained(file))
            claim_list(check, file);
    for (File *file = files; file < end; file++)
        if (check_owns_units(file) && check_is_chained(file))
            claim_chain(check, file);
    for (File *file = files; file < end; file++)
        if (file->recorded.end == CHAIN_WRONG_TAG)
            overlook_tags(check, file);
    for (File *file = files; file < end; file++)
        return_tail_to_true_owner(check, file);
    for (File *file = files; file < end; file++) {
        if (check_owns_units(file) && check_is_chained(file))
            mark_rival(check, file);
        file->pieces = file->recorded.pieces;
    }
}

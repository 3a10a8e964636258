/* The findings about one live file. */
#include "analyze/check/passes.h"

#include "base/text.h"

static void report_chain_collision(Check *check, const File *file, const char *lead)
{
    const uint32_t unit = file->recorded.stopped_at;
    const Unit *known = &check->survey->units[unit];
    const char *other = known->role == UNIT_SYSTEM
                            ? survey_describe_unit(check->survey->arena, check->survey, unit)
                            : check->survey->files.items[known->owner].path;
    check_report(check, CODE_COLLISION, file, unit, "%s, which belongs to %s", lead, other)->other =
        other;
}

static void judge_whole_chain(Check *check, File *file)
{
    const PieceList *pieces = &file->recorded.pieces;
    uint8_t last[VOLUME_MAX_UNIT_SIZE];
    if (file->mended)
        check_report(check, CODE_BAD_LINK, file, NO_UNIT,
                     "its chain strays into free space, and leaves its own tail behind");
    if (file->mended || pieces->count < 2 || VEC_LAST(pieces)->bytes)
        return;
    volume_read(check->volume, VEC_LAST(pieces)->unit, last);
    if (span_is_all((Span){last, check->volume->unit_size}, 0))
        check_grade(check, file, CONFIDENCE_DOUBTFUL,
                    "its last %s is blank, so its end may have been wiped",
                    check->volume->driver->unit_noun);
}

static void judge_chain_length(Check *check, File *file)
{
    const Entry *entry = file->entry;
    const PieceList *pieces = &file->recorded.pieces;
    const uint32_t size = pieces_size(pieces);
    const uint32_t last = pieces->count ? VEC_LAST(pieces)->unit : NO_UNIT;
    if (entry_agrees(check->volume, entry, pieces->count, size)) {
        judge_whole_chain(check, file);
        return;
    }
    if (entry->size != UNKNOWN)
        check_report(check, CODE_BAD_LENGTH, file, last,
                     "the directory says %s, but the chain holds %u",
                     text_count(check->scratch, entry->size, "byte"), size);
    else
        check_report(check, CODE_BAD_LENGTH, file, last,
                     "the directory says %s, but the chain has %zu",
                     survey_count_units(check->survey, entry->unit_count), pieces->count);
}

static void judge_chain_end(Check *check, File *file)
{
    const Chain *chain = &file->recorded;
    if (chain->end == CHAIN_COMPLETE) {
        judge_chain_length(check, file);
        return;
    }
    const char *noun = check->volume->driver->unit_noun;
    const uint32_t to = chain->stopped_at;
    const uint32_t from = chain->pieces.count ? VEC_LAST(&chain->pieces)->unit : to;
    const char *lead = chain->pieces.count
                           ? arena_printf(check->scratch, "%s %u links to %u", noun, from, to)
                           : arena_printf(check->scratch, "it starts at %s %u", noun, to);
    if (chain->end == CHAIN_LOOP)
        check_report(check, CODE_LOOP_ERR, file, from, "%s, which the chain has already passed",
                     lead);
    else if (chain->end == CHAIN_OUT_OF_RANGE ||
             (chain->end == CHAIN_SYSTEM && to < check_first_data_unit(check)))
        check_report(check, CODE_BAD_RANGE, file, from, "%s, outside the data area", lead);
    else if (chain->end == CHAIN_SYSTEM || chain->end == CHAIN_JOINED)
        report_chain_collision(check, file, lead);
    else if (chain->end == CHAIN_WRONG_TAG)
        check_report(check, CODE_BAD_LINK, file, to, "%s, which carries file number %u, not %u",
                     lead, chain_link(check->volume, file->entry, to).tag, file->entry->tag);
    else if (chain->end == CHAIN_INVALID)
        check_report(check, CODE_BAD_LINK, file, to, "%s, whose own link makes no sense", lead);
    else if (chain->end == CHAIN_FREE && !check->volume->map_lost)
        check_report(check, CODE_BAD_LINK, file, to, "%s, which is %s", lead,
                     check->volume->driver->links_in_units ? "blank" : "marked free");
}

static void judge_tags(Check *check, const File *file)
{
    const PieceList *pieces = &file->recorded.pieces;
    Sample wrong = {0};
    uint32_t tag = UNKNOWN;
    bool constant = true;
    for (size_t i = 0; file->entry->tag != UNKNOWN && i < pieces->count; i++) {
        const Link link = chain_link(check->volume, file->entry, pieces->items[i].unit);
        if (link.kind == LINK_UNREADABLE || link.tag == UNKNOWN || link.tag == file->entry->tag)
            continue;
        constant = constant && (tag == UNKNOWN || tag == link.tag);
        tag = link.tag;
        sample_add(&wrong, pieces->items[i].unit);
    }
    if (wrong.count == 0)
        return;
    Finding *finding =
        check_report(check, CODE_BAD_LINK, file, wrong.first,
                     "%s marked with file number %u, not %u; the chain is otherwise whole",
                     sample_is(check, wrong), tag, file->entry->tag);
    /* Some DOSes number no file, and read such disks well. */
    if (constant && wrong.count == pieces->count)
        finding->severity = SEVERITY_WARNING;
}

static bool gave_up(const File *file, size_t index, uint32_t unit)
{
    return file->mended && index < file->pieces.count && file->pieces.items[index].unit != unit;
}

/* The other party to a listed unit, or NULL if this file is not the one to report it. */
static const char *other_party(const Check *check, const File *file, size_t index, uint32_t unit)
{
    const Survey *survey = check->survey;
    const Unit *known = &survey->units[unit];
    if (!entry_may_use(check->volume, file->entry, unit))
        return survey_describe_unit(survey->arena, survey, unit);
    if (known->rival == NO_FILE)
        return NULL;
    const File *owner = &survey->files.items[known->owner];
    const File *rival = &survey->files.items[known->rival];
    if (file == owner && file != rival)
        return gave_up(file, index, unit) ? rival->path : NULL;
    return file == rival && file != owner && owner->mended && !file->mended ? NULL : owner->path;
}

static void report_shared(Check *check, const File *file, Sample shared, const char *other)
{
    if (shared.count == 0)
        return;
    Finding *finding =
        other == file->path
            ? check_report(check, CODE_COLLISION, file, shared.first, "it lists %s %u twice",
                           check->volume->driver->unit_noun, shared.first)
            : check_report(check, CODE_COLLISION, file, shared.first, "%s also part of %s",
                           sample_is(check, shared), other);
    finding->other = other;
}

static void judge_listed_units(Check *check, const File *file)
{
    const Entry *entry = file->entry;
    Sample outside = {0};
    Sample shared = {0};
    const char *other = NULL;
    for (size_t i = 0; i <= entry->units.count; i++) {
        const uint32_t unit = i < entry->units.count ? entry->units.items[i] : entry->index_unit;
        if (unit == NO_UNIT)
            continue;
        if (volume_role(check->volume, unit) == UNIT_OUTSIDE &&
            !entry_may_use(check->volume, entry, unit)) {
            sample_add(&outside, unit);
            continue;
        }
        const char *party = other_party(check, file, i, unit);
        if (!party)
            continue;
        if (party != other) {
            report_shared(check, file, shared, other);
            shared = (Sample){0};
            other = party;
        }
        sample_add(&shared, unit);
    }
    report_shared(check, file, shared, other);
    if (outside.count)
        check_report(check, CODE_BAD_RANGE, file, outside.first, "%s outside the data area",
                     sample_is(check, outside));
}

static void judge_list_length(Check *check, const File *file)
{
    const Entry *entry = file->entry;
    const uint32_t stated = entry_stated_units(check->volume, entry);
    uint32_t listed = 0;
    for (size_t i = 0; i < MIN(entry->units.count, stated); i++)
        listed += entry->units.items[i] != NO_UNIT;
    if (stated == UNKNOWN || listed >= stated || entry->flags & ENTRY_HOLDS_BAD)
        return;
    Finding *finding =
        check_report(check, CODE_BAD_LENGTH, file, NO_UNIT, "its length needs %s, but it lists %u",
                     survey_count_units(check->survey, stated), listed);
    /* Where no map is kept, a file written at random may rightly have holes. */
    if (!check->volume->driver->allocation && !file->mended)
        finding->severity = SEVERITY_WARNING;
}

/* Returns whether there are any. */
static bool judge_marked_free(Check *check, const File *file)
{
    const Entry *entry = file->entry;
    const UnitList units = check_is_chained(file)
                               ? pieces_units(check->scratch, &file->recorded.pieces)
                               : entry->units;
    Sample free = {0};
    for (size_t i = 0; i <= units.count; i++) {
        const uint32_t unit = i < units.count ? units.items[i] : entry->index_unit;
        if (unit < check->volume->unit_count && check->survey->units[unit].role == UNIT_DATA &&
            check->survey->units[unit].allocation == ALLOCATION_FREE)
            sample_add(&free, unit);
    }
    if (free.count)
        check_report(check, CODE_MARKED_FREE, file, free.first, "%s free in the %s",
                     sample_is(check, free), check->volume->driver->map_noun);
    return free.count > 0;
}

static void judge_sectors(Check *check, File *file)
{
    static const char *const words[] = {[SECTOR_CORRECTED] = "only a guess that fits the CRC",
                                        [SECTOR_WEAK] = "weak, reading differently each time",
                                        [SECTOR_BAD_CRC] = "damaged (bad CRC)",
                                        [SECTOR_MISSING] = "missing from the image"};
    Sample bad = {0};
    SectorState worst = SECTOR_GOOD;
    for (size_t i = 0; i < file->pieces.count; i++) {
        const Piece piece = file->pieces.items[i];
        const SectorState state =
            piece.unit == NO_UNIT ? SECTOR_GOOD : survey_piece_state(check->survey, piece);
        if (!sector_is_sound(state))
            sample_add(&bad, piece.unit);
        worst = MAX(worst, state);
    }
    if (bad.count == 0 || file->entry->flags & ENTRY_HOLDS_BAD)
        return;
    const char *what = arena_printf(check->scratch, "%s %s", sample_is(check, bad), words[worst]);
    check_report(check, CODE_BAD_SECTOR, file, bad.first, "%s", what);
    check_grade(check, file, worst == SECTOR_CORRECTED ? CONFIDENCE_DOUBTFUL : CONFIDENCE_PARTIAL,
                "%s", what);
}

static void judge_checksum(Check *check, File *file, bool in_free_space)
{
    const Driver *driver = check->volume->driver;
    if (!driver->checksum || file->directory || file->confidence != CONFIDENCE_UNGRADED)
        return;
    Arena *arena = arena_child(check->scratch);
    if (driver->checksum(file->entry, survey_read(arena, check->survey, &file->pieces)) ==
        CHECKSUM_DIFFERS) {
        check_report(check, CODE_BAD_CHECKSUM, file, NO_UNIT,
                     "its bytes do not match its checksum, which not every program keeps up")
            ->severity = SEVERITY_NOTE;
        if (in_free_space)
            check_grade(check, file, CONFIDENCE_DOUBTFUL,
                        "it lies in free space and does not match its checksum, so its start or "
                        "length may be wrong");
    }
    arena_free(arena);
}

static void judge_name(Check *check, const File *file)
{
    if (file->entry->flags & ENTRY_BAD_NAME)
        check_report(check, CODE_INVALID_FILENAME, file, NO_UNIT,
                     "the DOS would not accept this name");
    if (!strchr(text_base_name(file->path), '~'))
        return;
    Finding *finding = check_report(check, CODE_DUPLICATE_NAME, file, NO_UNIT,
                                    "an earlier entry is also called %s", file->entry->name);
    if (check->volume->driver->names_may_repeat)
        finding->severity = SEVERITY_NOTE;
}

static void grade_holes(Check *check, File *file)
{
    uint32_t missing = 0;
    for (size_t i = 0; i < file->pieces.count; i++)
        missing += file->pieces.items[i].unit == NO_UNIT ? file->pieces.items[i].bytes : 0;
    if (missing && !(file->entry->flags & ENTRY_HOLDS_BAD))
        check_grade(check, file, CONFIDENCE_PARTIAL, "the disk does not say where %s of it lie",
                    text_count(check->scratch, missing, "byte"));
}

void check_judge_file(Check *check, uint32_t index)
{
    File *file = &check->survey->files.items[index];
    survey_set_pieces(check->survey, file, file->pieces, "not found");
    if (!check_owns_units(file))
        return;
    judge_name(check, file);
    if (check_is_cycle(check, file)) {
        check_report(check, CODE_LOOP_ERR, file, file->recorded.stopped_at,
                     "this directory leads back to one above it");
        return;
    }
    if (check_is_chained(file)) {
        judge_chain_end(check, file);
        judge_tags(check, file);
    } else {
        judge_listed_units(check, file);
        judge_list_length(check, file);
    }
    const bool in_free_space = judge_marked_free(check, file);
    judge_sectors(check, file);
    grade_holes(check, file);
    judge_checksum(check, file, in_free_space);
}

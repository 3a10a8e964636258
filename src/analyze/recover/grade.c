/* From what is known for and against a file to its grade and one sentence. */
#include "analyze/recover/recovery.h"

static const char *describe_state(SectorState state)
{
    switch (state) {
    case SECTOR_CORRECTED:
        return "was corrected by guesswork";
    case SECTOR_WEAK:
        return "reads differently each time";
    case SECTOR_BAD_CRC:
        return "fails its CRC";
    default:
        return "is missing";
    }
}

void grade_file(const Survey *survey, File *file, Confidence confidence, const char *evidence)
{
    SectorState worst = SECTOR_GOOD;
    uint32_t worst_unit = NO_UNIT;
    bool readable = false;
    for (size_t i = 0; i < file->pieces.count; i++) {
        const Piece piece = file->pieces.items[i];
        if (piece.unit == NO_UNIT)
            continue;
        const SectorState state = survey_piece_state(survey, piece);
        readable |= state != SECTOR_MISSING ||
                    survey->volume->driver->stretch(survey->volume, piece.unit, 0).data.size;
        if (state > worst) {
            worst = state;
            worst_unit = piece.unit;
        }
    }
    file->confidence = confidence;
    file->evidence = evidence;
    if (sector_is_sound(worst))
        return;
    const char *noun = survey->volume->driver->unit_noun;
    file->confidence =
        MAX(confidence, worst == SECTOR_MISSING ? CONFIDENCE_PARTIAL : CONFIDENCE_DOUBTFUL);
    file->evidence = arena_printf(survey->arena, "%s; %s %s %u %s", evidence,
                                  confidence <= CONFIDENCE_LIKELY ? "but" : "and", noun, worst_unit,
                                  describe_state(worst));
    if (!readable) {
        file->confidence = CONFIDENCE_LOST;
        file->evidence = arena_printf(survey->arena, "its %ss are missing from the image", noun);
        file->pieces = (PieceList){0};
        file->gaps = (GapList){0};
    }
}

static bool has_any_bytes(const PieceList *pieces)
{
    for (size_t i = 0; i < pieces->count; i++) {
        if (pieces->items[i].unit != NO_UNIT)
            return true;
    }
    return false;
}

/* Doubts that content which checks out from end to end can lay to rest. */
static void add_soft_doubts(const Recovery *recovery, Case *subject, Support support)
{
    if (subject->rival != NO_FILE) {
        const Case *rival = recovery->case_of[subject->rival];
        subject->proved = false;
        if (support != SUPPORT_STRONG ||
            pieces_size(&rival->pieces) == pieces_size(&subject->pieces))
            case_doubt(recovery, subject,
                       "deleted %s claims some of the same, and may be the later",
                       recovery->survey->files.items[subject->rival].path);
    }
    if (subject->entry->flags & ENTRY_OPEN_ENDED && support != SUPPORT_STRONG)
        case_doubt(recovery, subject, "the directory no longer shows that it ended there");
}

static void grade_whole(const Recovery *recovery, Case *subject, File *file, uint32_t twin)
{
    const Judgement content = file->directory ? (Judgement){.support = SUPPORT_NONE}
                                              : case_judge(recovery, subject, &subject->pieces);
    add_soft_doubts(recovery, subject, content.support);
    const bool against = content.support == SUPPORT_AGAINST;
    Confidence confidence = subject->proved && !against ? CONFIDENCE_INTACT : CONFIDENCE_LIKELY;
    const char *joint = "and", *clause = content.reason;
    if (subject->doubt || (against && !subject->proved && twin == NO_FILE)) {
        confidence = CONFIDENCE_DOUBTFUL;
        joint = "but";
        clause = against ? content.reason : subject->doubt;
    } else if (twin != NO_FILE) {
        clause = arena_printf(recovery->scratch, "it is identical to %s%s",
                              recovery->case_of[twin] ? "deleted " : "",
                              recovery->survey->files.items[twin].path);
    } else if (against) {
        joint = "although";
    }
    grade_file(recovery->survey, file, confidence,
               clause ? arena_printf(recovery->arena, "%s, %s %s", subject->basis, joint, clause)
                      : arena_strdup(recovery->arena, subject->basis));
}

static void grade_case(const Recovery *recovery, Case *subject, uint32_t twin)
{
    File *file = &recovery->survey->files.items[subject->file];
    if (!subject->loss && !subject->basis)
        subject->loss = "it was not followed, as too many deleted entries claim the same space";
    if (subject->loss && !has_any_bytes(&subject->pieces)) {
        file->confidence = CONFIDENCE_LOST;
        file->evidence = arena_strdup(recovery->arena, subject->loss);
        return;
    }
    survey_set_pieces(recovery->survey, file, subject->pieces, "overwritten");
    if (subject->loss)
        grade_file(recovery->survey, file, CONFIDENCE_PARTIAL,
                   arena_strdup(recovery->arena, subject->loss));
    else
        grade_whole(recovery, subject, file, twin);
}

void grade_cases(Recovery *recovery)
{
    if (recovery->cases.count == 0)
        return;
    const uint32_t *twins = twins_find(recovery);
    for (size_t i = 0; i < recovery->cases.count; i++)
        grade_case(recovery, &recovery->cases.items[i], twins[i]);
}

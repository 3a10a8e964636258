/* The phases that mend and rename live files. */
#include "repair/planner.h"

#include "analyze/chain.h"

/* A hole at the end is no sparse file's, and no DOS wrote it; but a banner's entries have such. */
static bool states_too_much(const File *file)
{
    return file->pieces.count && VEC_LAST(&file->pieces)->unit == NO_UNIT &&
           !(file->entry->flags & ENTRY_BAD_NAME);
}

static bool calls_for_rewrite(const Finding *finding, const File *file)
{
    static const FindingCode codes[] = {CODE_COLLISION,  CODE_LOOP_ERR, CODE_BAD_RANGE,
                                        CODE_BAD_LENGTH, CODE_BAD_LINK, CODE_BAD_SECTOR};
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (finding->code == codes[i])
            return finding->severity == SEVERITY_ERROR || finding->code == CODE_BAD_LINK ||
                   (finding->code == CODE_BAD_LENGTH && states_too_much(file));
    return false;
}

static bool has_data(const File *file)
{
    for (size_t i = 0; i < file->pieces.count; i++)
        if (file->pieces.items[i].unit != NO_UNIT)
            return true;
    return file->size == 0 && file->confidence != CONFIDENCE_LOST;
}

/* Beyond the end of a cut image the disk may be perfectly sound. */
static bool reaches_past_image(const Planner *planner, const File *file)
{
    const bool may_be_cut = planner_may_be_cut(planner);
    for (size_t i = 0; may_be_cut && i < file->gaps.count; i++)
        if (strcmp(file->gaps.items[i].cause, sector_state_name(SECTOR_MISSING)) == 0)
            return true;
    return false;
}

static bool keeps_any_unit(const Planner *planner, const File *file)
{
    const uint32_t index = (uint32_t)(file - planner->survey->files.items);
    for (size_t i = 0; i < file->pieces.count; i++)
        if (file->pieces.items[i].unit != NO_UNIT &&
            planner->keeper[file->pieces.items[i].unit] == index)
            return true;
    return false;
}

static void note_cut(Planner *planner, const File *file)
{
    if (file->entry->flags & ENTRY_CHAINED)
        VEC_PUSH(planner->arena, &planner->cut_tags, file->entry->tag);
}

static void erase(Planner *planner, Step *step, const File *file)
{
    const Volume *volume = planner->survey->volume;
    step->incomplete = true;
    if (!volume->driver->erase_entry(volume, file->entry))
        planner_give_up(planner, step, "its entry cannot be written");
    else if (planner_finish(planner, step,
                            "mark the entry deleted, since it leads to nothing of "
                            "its own; no sector is freed") &&
             !file->directory)
        note_cut(planner, file);
}

/* The one directory that the tree no longer reaches, or NULL if there is none or no telling. */
static const File *find_stray_directory(const Planner *planner)
{
    const FileList *files = &planner->survey->files;
    const File *stray = NULL;
    for (size_t i = 0; i < files->count; i++) {
        const File *file = &files->items[i];
        if (file->state != FILE_ORPHAN || !file->directory || file->entry->parent != NO_ENTRY)
            continue;
        if (stray)
            return NULL;
        stray = file;
    }
    return stray;
}

static bool reattach(Planner *planner, Step *step, const File *file)
{
    const Volume *volume = planner->survey->volume;
    const File *stray = planner->sought_stray ? NULL : find_stray_directory(planner);
    planner->sought_stray = true;
    if (!stray)
        return false;
    const UnitList units = stray->entry->units;
    for (size_t i = 0; i < units.count; i++)
        if (volume_role(volume, units.items[i]) != UNIT_DATA ||
            planner->keeper[units.items[i]] != NO_FILE)
            return false;
    const Placement placement = {file->entry, .units = units,
                                 .index_unit = stray->entry->index_unit,
                                 .size = (uint32_t)units.count * volume->unit_size};
    if (!volume->driver->put_file(volume, &placement)) {
        draft_revert(volume->disk, planner->mark);
        return false;
    }
    step->guess = true;
    planner_finish(planner, step, "point it at the lost directory that was found as %s",
                   stray->path);
    return true;
}

static const char *action_for(const Planner *planner, const File *file, FindingCode code)
{
    if (file->mended)
        return arena_printf(planner->scratch, "join it up again: %s", file->evidence);
    if (code == CODE_BAD_LENGTH)
        return "set its length to what is really there";
    if (code == CODE_BAD_LINK && file->recorded.end == CHAIN_COMPLETE)
        return "give its sectors the right file number";
    if (code == CODE_COLLISION)
        return "stop it sharing space";
    return code == CODE_BAD_SECTOR ? "take it off the unreadable space"
                                   : "give its chain a proper end";
}

static void mend(Planner *planner, const File *file, const Finding *finding, bool is_parent)
{
    Step *step = planner_begin_for(planner, finding);
    if (!step)
        return;
    if (file->directory ? !is_parent && !keeps_any_unit(planner, file) : !has_data(file)) {
        if (!file->directory || !reattach(planner, step, file))
            erase(planner, step, file);
    } else if (file->directory) {
        planner_give_up(planner, step, "a directory is never moved; extract its files instead");
    } else if (reaches_past_image(planner, file)) {
        planner_give_up(planner, step,
                        "the image ends inside this file; only another dump has the rest");
    } else {
        const Rewrite rewrite = rewrite_file(planner, file, NULL, false);
        step->guess = file->confidence == CONFIDENCE_DOUBTFUL ||
                      (file->mended && file->confidence == CONFIDENCE_LIKELY);
        if (rewrite.obstacle)
            planner_give_up(planner, step, "%s", rewrite.obstacle);
        else if (planner_finish(planner, step, "%s%s", action_for(planner, file, finding->code),
                                rewrite_remarks(planner, step, rewrite)) &&
                 rewrite.cut)
            note_cut(planner, file);
    }
}

void phase_mend_files(Planner *planner)
{
    const Survey *survey = planner->survey;
    const Finding **cause = ARENA_ARRAY(planner->scratch, const Finding *, survey->files.count);
    for (size_t i = survey->findings.count; i-- > 0;) {
        const Finding *finding = &survey->findings.items[i];
        if (finding->entry < survey->files.count &&
            calls_for_rewrite(finding, &survey->files.items[finding->entry]))
            cause[finding->entry] = finding;
    }
    bool *is_parent = ARENA_ARRAY(planner->scratch, bool, survey->files.count);
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (file->state == FILE_LIVE && file->entry->parent < survey->files.count)
            is_parent[file->entry->parent] = true;
    }
    /* A collision is reported on one party, but it may be the other that has to give way. */
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        const Finding giving_way = {.code = CODE_COLLISION,
                                    .path = file->path,
                                    .message = "it shares space with another file"};
        if (file->state == FILE_LIVE && (cause[i] || rewrite_needs_copy(planner, file)))
            mend(planner, file, cause[i] ? cause[i] : &giving_way, is_parent[i]);
    }
}

void phase_rename(Planner *planner)
{
    const Survey *survey = planner->survey;
    bool *renamed = ARENA_ARRAY(planner->scratch, bool, survey->files.count);
    for (size_t i = 0; i < survey->findings.count; i++) {
        const Finding *finding = &survey->findings.items[i];
        if ((finding->code != CODE_INVALID_FILENAME && finding->code != CODE_DUPLICATE_NAME) ||
            finding->severity == SEVERITY_NOTE || finding->entry >= survey->files.count ||
            renamed[finding->entry])
            continue;
        const File *file = &survey->files.items[finding->entry];
        Step *step = planner_begin_for(planner, finding);
        if (!step)
            continue;
        renamed[finding->entry] = true;
        step->state = planner->options->rename ? STEP_PLANNED : STEP_ON_REQUEST;
        const char *name = planner_fresh_name(planner, file->path);
        const bool has_surplus = file->entry->units.count > file->pieces.count;
        const char *obstacle =
            file->confidence != CONFIDENCE_UNGRADED || has_surplus
                ? "its length or its sectors are in doubt, and renaming would settle them"
                : rewrite_file(planner, file, name, false).obstacle;
        if (obstacle)
            planner_give_up(planner, step, "%s", obstacle);
        else
            planner_finish(planner, step, "rename it %s", name);
    }
}

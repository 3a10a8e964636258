/* The phases that give deleted and orphaned files an entry again. */
#include "repair/planner.h"

#include "analyze/chain.h"
#include "analyze/pattern.h"
#include "base/text.h"

static uint32_t first_unit(const File *file)
{
    return file->pieces.count ? file->pieces.items[0].unit : NO_UNIT;
}

static bool is_wished(const Planner *planner, const File *file)
{
    const RepairOptions *options = planner->options;
    if (file->state == FILE_LIVE || file->directory)
        return false;
    for (size_t i = 0; i < options->wishes.count; i++)
        if (options->wishes.items[i].volume == planner->volume &&
            strcmp(options->wishes.items[i].path, file->path) == 0)
            return true;
    return patterns_match(&options->undelete, file->path);
}

/* Brings back a deleted directory, if all its units are still free. */
static bool revive_directory(Planner *planner, const File *directory)
{
    File *listed = &planner->survey->files.items[directory - planner->survey->files.items];
    listed->pieces = chain_from_list(planner->scratch, planner->survey->volume, directory->entry);
    rewrite_reserve(planner, listed);
    return !rewrite_needs_copy(planner, listed) && !strchr(text_base_name(listed->path), '~') &&
           !rewrite_file(planner, listed, NULL, false).obstacle;
}

/* Whether the DOS will reach the file's own entry, once the directories above it are revived. */
static bool revive_parents(Planner *planner, const File *file)
{
    const FileList *files = &planner->survey->files;
    const EntryList *entries = &planner->survey->volume->entries;
    if (!file->entry || file->state != FILE_DELETED)
        return false;
    for (uint32_t above = file->entry->parent; above < entries->count;) {
        const File *directory = &files->items[above];
        if (directory->state != FILE_LIVE && !revive_directory(planner, directory))
            return false;
        above = entries->items[above].parent < above ? entries->items[above].parent : NO_ENTRY;
    }
    return true;
}

static void undelete(Planner *planner, const File *file)
{
    const char *grade = confidence_name(file->confidence);
    Step *step = planner_begin(planner, UNDELETE, file->path, NULL,
                               arena_printf(planner->scratch, "%s: %s", grade, file->evidence));
    if (!step)
        return;
    if (!file_has_bytes(file)) {
        planner_give_up(planner, step, "nothing is left of it but its name");
        return;
    }
    const bool name_will_do = file->entry && !strchr(text_base_name(file->path), '~') &&
                              !(file->entry->flags & ENTRY_BAD_NAME);
    const char *name = name_will_do ? NULL : planner_fresh_name(planner, file->path);
    Rewrite rewrite = {.obstacle = "its directory is gone"};
    if (revive_parents(planner, file))
        rewrite = rewrite_file(planner, file, name, false);
    if (rewrite.obstacle) {
        draft_revert(planner->plan->draft, planner->mark);
        name = name ? name : planner_fresh_name(planner, file->path);
        rewrite = rewrite_file(planner, file, name, true);
    }
    step->guess = file->confidence != CONFIDENCE_INTACT;
    if (rewrite.obstacle)
        planner_give_up(planner, step, "%s", rewrite.obstacle);
    else
        planner_finish(planner, step, "bring it back%s%s%s", name ? " as " : "", name ? name : "",
                       rewrite_remarks(planner, step, rewrite));
}

void phase_undelete(Planner *planner)
{
    if (planner->options->undelete.count == 0 && planner->options->wishes.count == 0)
        return;
    survey_recover(planner->survey);
    const FileList *files = &planner->survey->files;
    VEC(const File *) wished = {0};
    /* Those with an entry come first in the list, before a new entry can take its slot. */
    for (size_t i = 0; i < files->count; i++)
        if (is_wished(planner, &files->items[i]))
            VEC_PUSH(planner->scratch, &wished, &files->items[i]);
    for (size_t i = 0; i < wished.count; i++)
        rewrite_reserve(planner, wished.items[i]);
    for (size_t i = 0; i < wished.count; i++)
        undelete(planner, wished.items[i]);
}

static bool is_marked_used(const Planner *planner, const File *file)
{
    const uint32_t unit = first_unit(file);
    return unit < planner->survey->volume->unit_count &&
           planner->survey->units[unit].allocation == ALLOCATION_USED;
}

static bool is_adoptable(const Planner *planner, const File *file)
{
    const uint32_t unit = first_unit(file);
    return file->state == FILE_ORPHAN && file_has_bytes(file) &&
           unit < planner->survey->volume->unit_count &&
           file->pieces.items[0].bytes <= planner->survey->volume->payload;
}

/* The map knows which files were live, if it is there and was not wiped along with them. */
static size_t adopt_orphans(Planner *planner, size_t *left_out)
{
    const FileList *files = &planner->survey->files;
    bool map_tells = false;
    for (size_t i = 0; i < files->count; i++)
        map_tells |=
            is_adoptable(planner, &files->items[i]) && is_marked_used(planner, &files->items[i]);
    VEC(const File *) chosen = {0};
    for (size_t i = 0; i < files->count; i++) {
        const File *file = &files->items[i];
        if (is_adoptable(planner, file) &&
            (map_tells ? is_marked_used(planner, file) : file->confidence <= CONFIDENCE_DOUBTFUL)) {
            VEC_PUSH(planner->scratch, &chosen, file);
            rewrite_reserve(planner, file);
        }
    }
    size_t adopted = 0;
    for (size_t i = 0; i < chosen.count; i++) {
        const char *name = planner_fresh_name(planner, chosen.items[i]->path);
        adopted += !rewrite_file(planner, chosen.items[i], name, true).obstacle;
    }
    *left_out = chosen.count - adopted;
    return adopted;
}

void phase_rebuild_directory(Planner *planner)
{
    const Volume *volume = planner->survey->volume;
    const Finding *finding = planner_finding(planner, CODE_LOST_DIRECTORY);
    Step *step = finding ? planner_begin_for(planner, finding) : NULL;
    if (!step)
        return;
    survey_recover(planner->survey);
    const bool is_empty = planner->survey->tally.live == 0;
    if (is_empty &&
        (!volume->driver->blank_directory || !volume->driver->blank_directory(volume))) {
        planner_give_up(planner, step,
                        "the directory's sectors cannot be written; `recover` gets the files out");
        return;
    }
    size_t left_out;
    const size_t adopted = adopt_orphans(planner, &left_out);
    step->incomplete = left_out > 0;
    planner_finish(planner, step, "rebuild the directory with %s, under made-up names%s",
                   text_count(planner->scratch, adopted, "file"),
                   left_out ? "; others found no room, but `recover` gets them out" : "");
}

static bool is_remainder(const Planner *planner, const File *file)
{
    if (!is_adoptable(planner, file) || !is_marked_used(planner, file) ||
        planner->kept[first_unit(file)])
        return false;
    const Link link = chain_link(planner->survey->volume, NULL, first_unit(file));
    for (size_t i = 0; i < planner->cut_tags.count; i++)
        if (link.tag == planner->cut_tags.items[i])
            return link.kind == LINK_NEXT || link.kind == LINK_END;
    return false;
}

void phase_keep_remainders(Planner *planner)
{
    if (planner->cut_tags.count == 0)
        return;
    survey_recover(planner->survey);
    const FileList *files = &planner->survey->files;
    for (size_t i = 0; i < files->count; i++) {
        const File *file = &files->items[i];
        Step *step =
            is_remainder(planner, file)
                ? planner_begin(planner, code_info(CODE_LOST_SECTORS)->name, file->path, NULL,
                                "a lost chain may be the rest of a file that was cut")
                : NULL;
        if (!step)
            continue;
        rewrite_reserve(planner, file);
        const char *name = planner_fresh_name(planner, file->path);
        const char *obstacle = rewrite_file(planner, file, name, true).obstacle;
        if (obstacle)
            planner_give_up(planner, step, "%s", obstacle);
        else
            planner_finish(planner, step, "keep its %s as the file %s",
                           survey_count_units(planner->survey, file->pieces.count), name);
    }
}

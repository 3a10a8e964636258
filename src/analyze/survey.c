#include "analyze/survey.h"

#include <inttypes.h>

#include "base/text.h"

const char *file_state_name(FileState state)
{
    static const char *const names[] = {"live", "deleted", "orphan"};
    return names[state];
}

const char *confidence_name(Confidence confidence)
{
    static const char *const names[] = {NULL, "intact", "likely", "doubtful", "partial", "lost"};
    return names[confidence];
}

/* A second GAME.BAS becomes GAME~2.BAS. No name from a disk holds a tilde. */
static const char *unique_path(Survey *survey, const char *path)
{
    const uint64_t number = ++*table_at(&survey->paths, span_text(path));
    if (number == 1)
        return path;
    const char *dot = strrchr(text_base_name(path), '.');
    const int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    return arena_printf(survey->arena, "%.*s~%" PRIu64 "%s", stem, path, number, path + stem);
}

/* So that no file takes the name of a folder that a driver made up. */
static void reserve_folder(Survey *survey, const char *name)
{
    const char *slash = strchr(name, '/');
    if (slash)
        *table_at(&survey->paths, span_sub(span_text(name), 0, (size_t)(slash - name))) |= 1;
}

static const File *parent_of(const Survey *survey, size_t index)
{
    const uint32_t parent = survey->volume->entries.items[index].parent;
    return parent < index ? &survey->files.items[parent] : NULL;
}

static void name_files(Survey *survey, bool live)
{
    for (size_t i = 0; i < survey->files.count; i++) {
        File *file = &survey->files.items[i];
        if ((file->state == FILE_LIVE) != live)
            continue;
        const File *parent = parent_of(survey, i);
        const char *name = file->entry->name;
        file->path = unique_path(
            survey, parent ? arena_printf(survey->arena, "%s/%s", parent->path, name) : name);
    }
}

static FileState state_of(const Entry *entry, const File *parent)
{
    if (entry->flags & ENTRY_ORPHAN)
        return FILE_ORPHAN;
    if (parent && parent->state != FILE_LIVE)
        return parent->state;
    return entry->flags & ENTRY_DELETED ? FILE_DELETED : FILE_LIVE;
}

static uint32_t stated_size(const Volume *volume, const Entry *entry)
{
    if (entry->size != UNKNOWN)
        return entry->size;
    return entry->unit_count == UNKNOWN ? 0 : entry->unit_count * volume->payload;
}

static void list_files(Survey *survey)
{
    const EntryList *entries = &survey->volume->entries;
    survey->files = (FileList){ARENA_ARRAY(survey->arena, File, entries->count), entries->count,
                               entries->count};
    reserve_folder(survey, "orphans/");
    for (size_t i = 0; i < entries->count; i++) {
        const Entry *entry = &entries->items[i];
        File *file = &survey->files.items[i];
        file->entry = entry;
        file->state = state_of(entry, parent_of(survey, i));
        file->directory = entry->flags & ENTRY_DIRECTORY;
        file->size = stated_size(survey->volume, entry);
        file->recorded.stopped_at = NO_UNIT;
        reserve_folder(survey, entry->name);
        uint32_t *counts[] = {&survey->tally.live, &survey->tally.deleted, &survey->tally.orphans};
        *counts[file->state] += !file->directory;
    }
    name_files(survey, true);
    name_files(survey, false);
}

static void list_units(Survey *survey)
{
    const Volume *volume = survey->volume;
    const uint32_t count = volume->unit_count + volume->spare_units;
    survey->units = ARENA_ARRAY(survey->arena, Unit, count);
    for (uint32_t unit = 0; unit < count; unit++)
        survey->units[unit] = (Unit){.owner = NO_FILE,
                                     .rival = NO_FILE,
                                     .remnant = NO_FILE,
                                     .role = volume_role(volume, unit),
                                     .allocation = volume_allocation(volume, unit),
                                     .state = volume_unit_state(volume, unit)};
}

Survey *survey_new(Arena *arena, const Volume *probed, const Disk *disk)
{
    Survey *survey = ARENA_NEW(arena, Survey);
    survey->arena = survey->paths.arena = arena;
    survey->volume = volume_load(arena, probed, disk);
    list_files(survey);
    list_units(survey);
    return survey;
}

File *survey_add_orphan(Survey *survey, const char *name)
{
    const File orphan = {
        .path = unique_path(survey, name), .state = FILE_ORPHAN, .recorded.stopped_at = NO_UNIT};
    VEC_PUSH(survey->arena, &survey->files, orphan);
    survey->tally.orphans++;
    return VEC_LAST(&survey->files);
}

ContentHint survey_hint(const Survey *survey, const File *file)
{
    const Volume *volume = survey->volume;
    return (ContentHint){.platform = volume->driver->platform,
                         .charset = volume->driver->charset,
                         .name = text_base_name(file->path),
                         .zx = file->entry ? file->entry->zx : (ZxHeader){0},
                         .unit_size = volume->payload};
}

const char *survey_count_units(const Survey *survey, uint64_t count)
{
    return text_count(survey->arena, count, survey->volume->driver->unit_noun);
}

const char *survey_describe_unit(Arena *arena, const Survey *survey, uint32_t unit)
{
    const Volume *volume = survey->volume;
    if (unit >= volume->unit_count + volume->spare_units)
        return "beyond the disk";
    const Unit *known = &survey->units[unit];
    const File *files = survey->files.items;
    if (known->owner != NO_FILE && known->rival == known->owner)
        return arena_printf(arena, "%s, twice", files[known->owner].path);
    if (known->owner != NO_FILE && known->rival != NO_FILE)
        return arena_printf(arena, "%s and %s", files[known->owner].path, files[known->rival].path);
    if (known->owner != NO_FILE)
        return files[known->owner].path;
    if (known->role == UNIT_SYSTEM) {
        const char *what = "the system area";
        volume->driver->role(volume, unit, &what);
        return what;
    }
    if (known->remnant != NO_FILE) {
        static const char *const whose[] = {"cut off from", "deleted", "orphan"};
        const File *file = &files[known->remnant];
        return arena_printf(arena, "%s %s", whose[file->state], file->path);
    }
    if (known->role == UNIT_OUTSIDE)
        return "outside the data area";
    if (known->allocation == ALLOCATION_FENCED)
        return "marked bad";
    return known->allocation == ALLOCATION_USED ? "marked used, but owned by nothing" : "free";
}

bool file_has_bytes(const File *file)
{
    if (file->directory || file->confidence == CONFIDENCE_LOST)
        return false;
    return file->state == FILE_LIVE || file->confidence != CONFIDENCE_UNGRADED;
}

uint32_t survey_holder(const Survey *survey, uint32_t unit)
{
    const Unit *known = &survey->units[unit];
    return known->owner != NO_FILE ? known->owner : known->remnant;
}

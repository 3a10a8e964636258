#include "builder/builder.h"

#include <stdio.h>
#include <stdlib.h>

#include "analyze/chain.h"
#include "analyze/space.h"
#include "base/buffer.h"
#include "base/output.h"
#include "base/text.h"
#include "formats/draft.h"

Builder *builder_start(Arena *arena, Span file, const ProbeOptions *options)
{
    const ProbeOptions *kept =
        options ? arena_copy(arena, options, sizeof *options) : ARENA_NEW(arena, ProbeOptions);
    Error error;
    Probe probe;
    const Disk *disk = container_read(arena, file, &(ReadOptions){0}, &error);
    if (!disk || !probe_disk(arena, disk, kept, &probe, &error) || probe.volumes.count == 0)
        return NULL;
    Builder *builder = ARENA_NEW(arena, Builder);
    *builder = (Builder){arena, draft_new(arena, disk), probe.volumes.items[0], NULL};
    builder_refresh(builder);
    return builder;
}

void builder_refresh(Builder *builder)
{
    if (builder->survey)
        arena_free(builder->survey->arena);
    builder->survey = survey_check(arena_child(builder->arena), builder->probed, builder->draft);
}

const File *builder_file(const Builder *builder, const char *path)
{
    const FileList *files = &builder->survey->files;
    for (size_t i = 0; i < files->count; i++)
        if (files->items[i].state == FILE_LIVE && strcmp(files->items[i].path, path) == 0)
            return &files->items[i];
    return NULL;
}

uint32_t builder_unit(const Builder *builder, const char *path, size_t nth)
{
    const File *file = builder_file(builder, path);
    return file && nth < file->pieces.count ? file->pieces.items[nth].unit : NO_UNIT;
}

/* Keeps the changes made since `mark`, or takes them back. */
static bool settle(Builder *builder, size_t mark, bool done)
{
    if (!done)
        draft_revert(builder->draft, mark);
    builder_refresh(builder);
    return done;
}

static bool place(Builder *builder, const char *path, Placement placement, Span content)
{
    const Survey *survey = builder->survey;
    const Volume *volume = survey->volume;
    const size_t mark = draft_patches(builder->draft)->count;
    const char *name = text_base_name(path);
    const File *parent = name == path
                             ? NULL
                             : builder_file(builder, arena_printf(survey->arena, "%.*s",
                                                                  (int)(name - path - 1), path));
    /* A folder that is no directory is the driver's own, such as a CP/M user area. */
    placement.name = parent ? name : path;
    placement.parent = parent ? (uint32_t)(parent - survey->files.items) : NO_ENTRY;

    Space *space = space_new(survey->arena, survey);
    for (size_t i = 0; i < placement.units.count; i++)
        space_reserve(space, placement.units.items[i]);
    UnitList spare;
    placement.index_unit = space_take(space, 1, false, &spare) ? spare.items[0] : NO_UNIT;

    bool done = true;
    for (size_t i = 0; done && i < placement.units.count; i++) {
        uint8_t bytes[VOLUME_MAX_UNIT_SIZE];
        span_copy(bytes, volume->payload, span_sub(content, i * volume->payload, volume->payload));
        done = volume_write(volume, placement.units.items[i], 0, (Span){bytes, volume->payload});
    }
    return settle(builder, mark, done && volume->driver->put_file(volume, &placement));
}

static bool allocate(const Builder *builder, size_t count, bool in_one_run, UnitList *units)
{
    return space_take(space_new(builder->survey->arena, builder->survey), count, in_one_run, units);
}

bool builder_save_at(Builder *builder, const char *path, Span content, UnitList units)
{
    return place(builder, path, (Placement){.units = units, .size = (uint32_t)content.size},
                 content);
}

bool builder_save(Builder *builder, const char *path, Span content)
{
    const Volume *volume = builder->survey->volume;
    /* A chain needs a unit to start from, even for an empty file. */
    const size_t count =
        MAX(divide_up(content.size, volume->payload), volume->driver->link != NULL);
    UnitList units;
    return allocate(builder, count, false, &units) &&
           builder_save_at(builder, path, content, units);
}

bool builder_mkdir(Builder *builder, const char *path, uint32_t unit_count)
{
    Placement placement = {.directory = true,
                           .size = unit_count * builder->survey->volume->unit_size};
    return allocate(builder, unit_count, true, &placement.units) &&
           place(builder, path, placement, (Span){0});
}

bool builder_erase(Builder *builder, const char *path)
{
    const Survey *survey = builder->survey;
    const Volume *volume = survey->volume;
    const size_t mark = draft_patches(builder->draft)->count;
    const File *file = builder_file(builder, path);
    if (!file)
        return false;
    bool done = volume->driver->erase_entry(volume, file->entry);
    for (uint32_t unit = 0; volume->driver->set_allocation && unit < volume->unit_count; unit++)
        if (survey->units[unit].owner == (uint32_t)(file - survey->files.items))
            done = done && volume->driver->set_allocation(volume, unit, ALLOCATION_FREE);
    return settle(builder, mark, done);
}

void builder_poke(Builder *builder, uint32_t unit, uint32_t offset, Span bytes)
{
    if (!volume_write(builder->survey->volume, unit, offset, bytes)) {
        fprintf(stderr, "builder: cannot write at offset %u of unit %u\n", offset, unit);
        abort();
    }
    builder_refresh(builder);
}

Span builder_bytes(const Builder *builder)
{
    return draft_flatten(builder->arena, builder->draft);
}

Image *builder_examine(Arena *arena, Span file, const ProbeOptions *options)
{
    const ExamineOptions examine = {.depth = DEPTH_RECOVERY,
                                    .probe = options ? *options : (ProbeOptions){0}};
    return image_examine(arena, &(Source){.name = "built", .bytes = file}, &examine);
}

Span builder_noise(Arena *arena, Random *random, size_t size)
{
    uint8_t *bytes = arena_array(arena, size, 1);
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_next(random);
    return (Span){bytes, size};
}

Span builder_prose(Arena *arena, Random *random, size_t size, const char *line_end)
{
    static const char *const words[] = {
        "the",    "disk",   "was",     "found", "in",    "a",       "box",     "under",
        "stairs", "with",   "letters", "from",  "that",  "winter",  "and",     "games",
        "we",     "wrote",  "at",      "night", "every", "program", "had",     "its",
        "own",    "label",  "some",    "still", "load",  "others",  "need",    "care",
        "before", "anyone", "can",     "read",  "them",  "again",   "kitchen", "radio"};
    Buffer text = {.arena = arena};
    while (text.size < size) {
        for (uint32_t left = 4 + random_below(random, 7); left > 0; left--) {
            buffer_text(&text, words[random_below(random, COUNT_OF(words))]);
            buffer_text(&text, left > 1 ? " " : line_end);
        }
    }
    return span_sub(buffer_span(&text), 0, size);
}

void builder_write_sample(Arena *arena, const char *folder, const char *name, Span file)
{
    Error error;
    const char *path = arena_printf(arena, "%s/%s", folder, name);
    if (!output_save(arena, path, file, &(OutputRules){.force = true}, &error)) {
        fprintf(stderr, "%s\n", error.text);
        exit(EXIT_FAILURE);
    }
}

void builder_must(bool done, const char *step)
{
    if (!done) {
        fprintf(stderr, "builder: failed: %s\n", step);
        exit(EXIT_FAILURE);
    }
}

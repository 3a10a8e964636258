#include "spectrum.h"

#include <ctype.h>

#include "formats/container/writer.h"

Buffer spectrum_copy(Arena *arena, Span file)
{
    Buffer copy = {.arena = arena};
    buffer_add(&copy, file);
    return copy;
}

void spectrum_put(Buffer *image, size_t offset, Span bytes)
{
    assert_true(span_has(buffer_span(image), offset, bytes.size));
    span_copy(image->data + offset, bytes.size, bytes);
}

Image *spectrum_examine(const Buffer *image)
{
    return builder_examine(image->arena, buffer_span(image), NULL);
}

const char *spectrum_listing(const Image *image, size_t volume)
{
    static const char *const opening[] = {"", "(", "["};
    static const char *const closing[] = {"", ")", "]"};
    assert_true(volume < image->surveys.count);
    const Survey *survey = image->surveys.items[volume];
    Buffer text = {.arena = image->arena};
    for (size_t i = 0; i < survey->volume->entries.count; i++) {
        const File *file = &survey->files.items[i];
        buffer_printf(&text, "%s%s%s%s%s", i ? ", " : "", opening[file->state], file->path,
                      file->directory ? "/" : "", closing[file->state]);
    }
    return buffer_string(&text);
}

static void add_findings(Buffer *text, const FindingList *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        const Severity severity = findings->items[i].severity;
        buffer_printf(text, "%s%s", text->size ? ", " : "", severity == SEVERITY_NOTE ? "(" : "");
        for (const char *c = code_info(findings->items[i].code)->name; *c; c++)
            buffer_u8(text, (uint32_t)(severity == SEVERITY_ERROR ? *c : tolower(*c)));
        buffer_text(text, severity == SEVERITY_NOTE ? ")" : "");
    }
}

const char *spectrum_findings(const Image *image)
{
    Buffer text = {.arena = image->arena};
    add_findings(&text, &image->findings);
    for (size_t i = 0; i < image->surveys.count; i++)
        add_findings(&text, &image->surveys.items[i]->findings);
    return buffer_string(&text);
}

Span spectrum_repair(const Image *image, const char *undelete)
{
    RepairOptions options = {0};
    if (undelete)
        VEC_PUSH(image->arena, &options.undelete, undelete);
    const Plan *plan = plan_repair(image->arena, image, &options);
    assert_null(plan->refusal);
    assert_int_equal(plan->after->verdict, VERDICT_CLEAN);
    return draft_flatten(image->arena, plan->draft);
}

Disk *spectrum_tracks(Arena *arena, Span file)
{
    const Disk *disk = image_tracked_disk(builder_examine(arena, file, NULL));
    assert_non_null(disk);
    return arena_copy(arena, disk, sizeof *disk);
}

Image *spectrum_examine_tracks(Arena *arena, const Disk *disk)
{
    Span file;
    Error error;
    assert_true(edsk_write(arena, disk, &file, &(Losses){0}, &error));
    return builder_examine(arena, file, NULL);
}

void spectrum_age(Builder *builder, uint64_t seed, const char *type, size_t largest)
{
    enum {
        NAMES = 48,
        STEPS = 160
    };
    Arena *arena = builder->arena;
    Random random = {seed};
    Span saved[NAMES] = {0};
    for (int step = 0; step < STEPS; step++) {
        const uint32_t n = random_below(&random, NAMES);
        const char *path = arena_printf(arena, "f%u.%s", n, type);
        if (builder_file(builder, path)) {
            assert_true(builder_erase(builder, path));
        } else {
            saved[n] = builder_noise(arena, &random, random_below(&random, largest));
            builder_save(builder, path, saved[n]);
        }
        assert_int_equal(builder->survey->findings.count, 0);
    }
    size_t live = 0;
    for (uint32_t n = 0; n < NAMES; n++) {
        const File *file = builder_file(builder, arena_printf(arena, "f%u.%s", n, type));
        if (!file)
            continue;
        const Span content = survey_read(arena, builder->survey, &file->pieces);
        assert_span_equal(span_sub(content, 0, saved[n].size), saved[n]);
        assert_true(span_is_all(span_from(content, saved[n].size), 0));
        live++;
    }
    assert_true(live > 0);
}

static void describe_start(Arena *arena, const Volume *volume)
{
    for (uint32_t unit = 0; unit < MIN(volume->unit_count, 16); unit++) {
        FieldList fields = {0};
        volume->driver->describe(volume, unit, arena, &fields);
        for (size_t i = 0; i < fields.count; i++)
            assert_true(fields.items[i].offset + fields.items[i].size <= volume->unit_size);
    }
}

void spectrum_spoil_at_random(Arena *arena, Span file, size_t reach, int rounds)
{
    Random random = {reach};
    RepairOptions options = {.rename = true};
    VEC_PUSH(arena, &options.undelete, "*");
    for (int round = 0; round < rounds; round++) {
        Arena *scratch = arena_child(arena);
        Buffer copy = spectrum_copy(scratch, file);
        for (uint32_t left = 1U << round % 8; left > 0; left--) {
            size_t at = random_below(&random, reach);
            /* Most of a system area is padding, so look for a byte that says something. */
            for (int tries = 0; tries < 30 && copy.data[at] == copy.data[at + 1]; tries++)
                at = random_below(&random, reach);
            copy.data[at] = (uint8_t)random_next(&random);
        }
        if (round % 7 == 6)
            copy.size = random_below(&random, 2 * reach);
        const Image *image = spectrum_examine(&copy);
        for (size_t i = 0; i < image->surveys.count; i++)
            describe_start(scratch, image->surveys.items[i]->volume);
        if (image->surveys.count)
            assert_non_null(plan_repair(scratch, image, &options));
        arena_free(scratch);
    }
}

#include "undelete.h"

#include <stdlib.h>

#include "builder/atari.h"
#include "builder/cpm.h"
#include "builder/isdos.h"
#include "builder/mdos.h"
#include "builder/trdos.h"

static Span blank_image(Arena *arena, DiskKind kind)
{
    switch (kind) {
    case DISK_MDOS:
        return mdos_blank(arena, 40, 1, 9, "TEST");
    case DISK_ATARI:
        return atari_blank(arena, ATARI_DOS2, 720, 128);
    case DISK_MYDOS:
        return atari_blank(arena, ATARI_MYDOS, 720, 128);
    case DISK_MYDOS_WIDE:
        return atari_blank(arena, ATARI_MYDOS, 1040, 128);
    case DISK_ISDOS:
        return isdos_blank(arena, (IsdosFormat){800, 4, true, .label = "TEST"});
    default:
        return trdos_blank(arena, 40, 1, "TEST");
    }
}

Builder *blank_disk(Arena *arena, DiskKind kind)
{
    Builder *builder = kind == DISK_CPM ? builder_cpm(arena, "ibm-3740")
                                        : builder_start(arena, blank_image(arena, kind), NULL);
    assert_non_null(builder);
    return builder;
}

Span save_file(Builder *builder, const char *path, Span content)
{
    assert_true(builder_save(builder, path, content));
    return content;
}

Span save_run(Builder *builder, const char *path, Span content, uint32_t first)
{
    UnitList units = {0};
    for (size_t at = 0; at < content.size; at += builder->survey->volume->payload)
        VEC_PUSH(builder->arena, &units, first++);
    assert_true(builder_save_at(builder, path, content, units));
    return content;
}

void erase_file(Builder *builder, const char *path)
{
    assert_true(builder_erase(builder, path));
}

Span noise_of(Arena *arena, uint64_t seed, size_t size)
{
    return builder_noise(arena, &(Random){seed}, size);
}

Survey *recovered(const Builder *builder)
{
    Survey *survey = survey_check(arena_child(builder->arena), builder->probed, builder->draft);
    survey_recover(survey);
    return survey;
}

const File *find_gone(const Survey *survey, const char *part)
{
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (file->state != FILE_LIVE && strstr(file->path, part))
            return file;
    }
    fail_msg("no deleted or orphaned file is called %s", part);
    abort();
}

const File *find_content(const Survey *survey, Span content)
{
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (file_has_bytes(file) && file->size == content.size &&
            span_equal(survey_read(survey->arena, survey, &file->pieces), content))
            return file;
    }
    return NULL;
}

#include "cpm.h"

SavedList cpm_fill(Builder *builder, Random *random, uint32_t percent)
{
    Arena *arena = builder->arena;
    const size_t total = (size_t)builder->survey->tally.data_units * builder->probed->unit_size;
    SavedList saved = {0};
    for (size_t used = 0; used < total * percent / 100;) {
        const size_t size = 200 + random_below(random, saved.count % 2 ? total / 8 : 5000);
        const Saved file = {arena_printf(arena, "FILE%zu.TXT", saved.count),
                            builder_cpm_text(arena, random, size)};
        if (!builder_save(builder, file.path, file.bytes))
            break;
        VEC_PUSH(arena, &saved, file);
        used += size;
    }
    return saved;
}

Image *cpm_examine(Arena *arena, Span file, const ProbeOptions *options)
{
    const ExamineOptions examine = {.depth = DEPTH_FILES,
                                    .probe = options ? *options : (ProbeOptions){0}};
    return image_examine(arena, &(Source){.name = "test.img", .bytes = file}, &examine);
}

Image *cpm_examine_built(const Builder *builder)
{
    return cpm_examine(builder->arena, builder_bytes(builder), NULL);
}

void cpm_assert_files(const Image *image, const SavedList *saved)
{
    assert_int_equal(image->verdict, VERDICT_CLEAN);
    assert_string_equal(image->surveys.items[0]->volume->filesystem, "cpm");
    const Finding *doubt = find_finding(image, CODE_UNSURE_FORMAT);
    assert_string_equal(doubt ? doubt->message : "", "");
    assert_int_equal(image->surveys.items[0]->tally.live, saved->count);
    for (size_t i = 0; i < saved->count; i++)
        assert_span_equal(read_file(image, saved->items[i].path), saved->items[i].bytes);
}

const char *cpm_fact(const Image *image, const char *name)
{
    const FactList *facts = &image->surveys.items[0]->volume->facts;
    for (size_t i = 0; i < facts->count; i++)
        if (strcmp(facts->items[i].name, name) == 0)
            return facts->items[i].value;
    return "";
}

void cpm_poke_slot(Builder *builder, uint32_t slot, const char *head, Span tail)
{
    enum {
        HEAD_SIZE = 12
    };
    uint8_t bytes[CPM_SLOT_SIZE];
    memcpy(bytes, head, HEAD_SIZE);
    span_copy(bytes + HEAD_SIZE, sizeof bytes - HEAD_SIZE, tail);
    const uint32_t size = builder->probed->unit_size;
    builder_poke(builder, slot * CPM_SLOT_SIZE / size, slot * CPM_SLOT_SIZE % size, SPAN_OF(bytes));
}

/*
 * Disks aged by random saves and erasures, on every file system: no file graded intact is ever
 * wrong, likely ones seldom are, and what survives comes back. E5_AGED_DISKS asks for more disks.
 */
#include "support/undelete.h"

#include <stdio.h>
#include <stdlib.h>

#include "analyze/chain.h"
#include "builder/content.h"
#include "builder/cpm.h"

enum {
    DISKS = 6,
    STEPS = 90,
    NUMBER_BASE = 100,
};

typedef struct Saved {
    const char *path;
    Span content;
    PieceList pieces;
    bool live;
} Saved;

typedef struct History {
    Arena *arena;
    Builder *builder;
    DiskKind kind;
    Random random;
    bool has_folder;
    Saved saved[STEPS]; /* by step, which is also the number in the name */
    uint32_t *writer;   /* by unit: the step that wrote it last */
} History;

typedef struct Score {
    size_t survivors, exact, trusted, trusted_right, intact;
} Score;

/* Few sizes, so that one file often lies exactly over another: the hardest case to notice. */
static Span make_content(History *history, const char **type)
{
    Random *random = &history->random;
    const Volume *volume = history->builder->survey->volume;
    static const uint32_t hundredths[] = {0, 0, 0, 1, 1, 2, 4, 4, 9};
    const size_t units =
        volume->unit_count * hundredths[random_below(random, COUNT_OF(hundredths))] / 100;
    const size_t size = units * volume->payload + 20 + random_below(random, volume->payload - 20);
    const bool text = random_below(random, 2);
    switch (history->kind) {
    case DISK_CPM:
        *type = text ? "TXT" : "COM";
        return text ? builder_cpm_text(history->arena, random, size)
                    : builder_cpm_program(history->arena, random, divide_up(size, 128) * 128);
    case DISK_TRDOS:
        *type = "C";
        return builder_noise(history->arena, random, divide_up(size, 256) * 256);
    default:
        *type = history->kind == DISK_MDOS ? "B" : history->kind == DISK_ISDOS ? "com" : "COM";
        return text ? builder_prose(history->arena, random, size, "\r")
                    : builder_atari_load(history->arena, random, size);
    }
}

/* The builder stores an iS-DOS checksum for every file, where real disks have them for some. */
static void clear_checksum(History *history, const File *file)
{
    const uint32_t slot = file->entry->slot, root = history->builder->survey->volume->root_unit;
    if (file->entry->parent == NO_ENTRY && slot < 32)
        builder_poke(history->builder, root + slot / 8, slot % 8 * 32 + 26, SPAN_LITERAL("\0\0"));
}

static bool save_one(History *history, uint32_t step)
{
    const char *type;
    const Span content = make_content(history, &type);
    const char *folder = history->has_folder && random_below(&history->random, 2) ? "DIR/" : "";
    const char *path = arena_printf(history->arena, "%sXF%u.%s", folder, NUMBER_BASE + step, type);
    if (!builder_save(history->builder, path, content))
        return false;
    const File *file = builder_file(history->builder, path);
    assert_non_null(file);
    const PieceList pieces = pieces_join(history->arena, file->pieces, (PieceList){0});
    history->saved[step] = (Saved){path, content, pieces, true};
    for (size_t i = 0; i < pieces.count; i++)
        history->writer[pieces.items[i].unit] = step;
    if (file->entry->index_unit != NO_UNIT)
        history->writer[file->entry->index_unit] = step;
    if (history->kind == DISK_ISDOS && step % 3 == 0)
        clear_checksum(history, file);
    return true;
}

static void erase_some(History *history, uint32_t steps)
{
    for (uint32_t tries = 0; tries < 2 + steps / 6; tries++) {
        Saved *victim = &history->saved[random_below(&history->random, steps)];
        if (victim->live)
            erase_file(history->builder, victim->path);
        victim->live = false;
    }
}

static void age(History *history)
{
    for (uint32_t step = 0; step < STEPS; step++) {
        const bool tidying = step > 4 && random_below(&history->random, 7) == 0;
        if (tidying || !save_one(history, step) || step == STEPS - 1)
            erase_some(history, step + 1);
    }
}

static bool survives(const History *history, uint32_t step)
{
    const PieceList *pieces = &history->saved[step].pieces;
    for (size_t i = 0; i < pieces->count; i++) {
        if (history->writer[pieces->items[i].unit] != step)
            return false;
    }
    return true;
}

static void score_file(const History *history, const Survey *survey, const File *file, Score *score)
{
    const uint32_t step = (uint32_t)strtoul(strrchr(file->path, 'F') + 1, NULL, 10) - NUMBER_BASE;
    assert_in_range(step, 0, STEPS - 1);
    const Saved *saved = &history->saved[step];
    const bool right =
        span_equal(survey_read(history->arena, survey, &file->pieces), saved->content);
    assert_non_null(file->evidence);
    assert_int_equal(file->confidence == CONFIDENCE_LOST, file->pieces.count == 0);
    assert_int_equal(file->confidence == CONFIDENCE_PARTIAL, file->gaps.count > 0);
    if (file->confidence == CONFIDENCE_INTACT && !right)
        fail_msg("%s is graded intact and is wrong: %s", file->path, file->evidence);
    for (size_t i = 0; i < file->pieces.count; i++) {
        const uint32_t unit = file->pieces.items[i].unit;
        assert_true(unit == NO_UNIT || survey->units[unit].owner == NO_FILE);
    }
    /* A CP/M file that has lost an extent has not survived, whatever its blocks hold. */
    const bool survivor =
        survives(history, step) && (history->kind != DISK_CPM || saved->content.size <= 16384);
    const bool trusted = file->confidence <= CONFIDENCE_LIKELY;
    score->survivors += survivor;
    score->exact += survivor && right;
    score->trusted += trusted;
    score->trusted_right += trusted && right;
    score->intact += file->confidence == CONFIDENCE_INTACT;
}

static void score_disk(Arena *arena, DiskKind kind, uint64_t seed, Score *score)
{
    History history = {arena, blank_disk(arena, kind), kind, .random = {seed * 8 + kind}};
    history.writer = ARENA_ARRAY(arena, uint32_t, history.builder->survey->volume->unit_count);
    if (seed % 2 && (kind == DISK_MYDOS || kind == DISK_MYDOS_WIDE || kind == DISK_ISDOS))
        assert_true(history.has_folder = builder_mkdir(history.builder, "DIR", 8));
    age(&history);
    const Survey *survey = recovered(history.builder);
    for (size_t i = 0; i < survey->files.count; i++) {
        const File *file = &survey->files.items[i];
        if (file->state == FILE_DELETED)
            score_file(&history, survey, file, score);
        else
            assert_int_not_equal(file->confidence, CONFIDENCE_INTACT);
    }
}

static Score check_kind(Arena *arena, DiskKind kind)
{
    const char *asked = getenv("E5_AGED_DISKS");
    const uint64_t disks = asked ? strtoull(asked, NULL, 10) : DISKS;
    Score score = {0};
    for (uint64_t seed = 0; seed < disks; seed++) {
        Arena *passing = arena_child(arena);
        score_disk(passing, kind, seed, &score);
        arena_free(passing);
    }
    if (asked)
        printf("survivors exact %zu/%zu, intact or likely right %zu/%zu, intact %zu\n", score.exact,
               score.survivors, score.trusted_right, score.trusted, score.intact);
    assert_true(score.survivors >= disks);
    assert_true(score.exact * 100 >= score.survivors * 95);
    assert_true(score.trusted_right * 100 >= score.trusted * 95);
    return score;
}

static void mdos(void **state)
{
    assert_int_equal(check_kind(*state, DISK_MDOS).intact, 0);
}

static void atari_dos(void **state)
{
    const Score score = check_kind(*state, DISK_ATARI);
    assert_int_equal(score.intact, score.survivors);
}

static void mydos(void **state)
{
    assert_true(check_kind(*state, DISK_MYDOS).intact > 0);
}

static void mydos_with_wide_links(void **state)
{
    assert_int_equal(check_kind(*state, DISK_MYDOS_WIDE).intact, 0);
}

static void cpm(void **state)
{
    assert_int_equal(check_kind(*state, DISK_CPM).intact, 0);
}

static void isdos(void **state)
{
    assert_true(check_kind(*state, DISK_ISDOS).intact > 0);
}

static void trdos(void **state)
{
    assert_true(check_kind(*state, DISK_TRDOS).intact > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(mdos), TEST(atari_dos), TEST(mydos), TEST(mydos_with_wide_links),
        TEST(cpm),  TEST(isdos),     TEST(trdos),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

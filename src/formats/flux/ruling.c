#include "formats/flux/ruling.h"

#include <stdlib.h>

enum {
    MAX_RIVALS = 15, /* so that a false pass is believed once in 4,096 such sectors at the worst */
    WEAK_BYTES = 4,  /* that must vary */
};

/* One distinct result, however often it came. */
typedef struct Variant {
    Read read; /* with the earliest step and the fewest faults that it came with */
    uint32_t revolutions;
} Variant;

typedef VEC(Variant) VariantList;

static int compare_attempts(const void *a, const void *b)
{
    const Attempt *first = a;
    const Attempt *second = b;
    const int by_bytes =
        memcmp(first->read.bytes.data, second->read.bytes.data, first->read.bytes.size);
    return by_bytes ? by_bytes : (int)first->revolution - (int)second->revolution;
}

/* The likeliest first. */
static int compare_variants(const void *a, const void *b)
{
    const Variant *first = a;
    const Variant *second = b;
    if (first->read.passes != second->read.passes)
        return first->read.passes ? -1 : 1;
    if (!first->read.passes && first->read.in_step != second->read.in_step)
        return first->read.in_step ? -1 : 1;
    if (!first->read.passes && first->read.faults != second->read.faults)
        return first->read.faults < second->read.faults ? -1 : 1;
    if (first->revolutions != second->revolutions)
        return first->revolutions > second->revolutions ? -1 : 1;
    if (first->read.faults != second->read.faults)
        return first->read.faults < second->read.faults ? -1 : 1;
    return memcmp(first->read.bytes.data, second->read.bytes.data, first->read.bytes.size);
}

static void add_to_variant(Variant *variant, const Read *read, bool new_revolution)
{
    const Step step = MIN(variant->read.step, read->step);
    if (read->faults < variant->read.faults)
        variant->read = *read;
    variant->read.step = step;
    variant->revolutions += new_revolution;
}

/* Of the whole reads, up to and including those of `last_step`. */
static VariantList find_variants(Arena *arena, const AttemptList *attempts, Step last_step)
{
    Attempt *sorted = ARENA_ARRAY(arena, Attempt, attempts->count);
    size_t count = 0;
    for (size_t i = 0; i < attempts->count; i++)
        if (attempts->items[i].read.whole && attempts->items[i].read.step <= last_step)
            sorted[count++] = attempts->items[i];
    qsort(sorted, count, sizeof *sorted, compare_attempts);

    VariantList variants = {0};
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && span_equal(sorted[i].read.bytes, sorted[i - 1].read.bytes))
            add_to_variant(VEC_LAST(&variants), &sorted[i].read,
                           sorted[i].revolution != sorted[i - 1].revolution);
        else
            VEC_PUSH(arena, &variants, (Variant){sorted[i].read, 1});
    }
    if (variants.count)
        qsort(variants.items, variants.count, sizeof(Variant), compare_variants);
    return variants;
}

/* A rival failed its CRC, though it came as often, was as well in step and had as few clock faults.
 */
static bool is_believable(const VariantList *variants, const Variant *variant)
{
    size_t rivals = 0;
    for (size_t i = 0; i < variants->count; i++) {
        const Variant *other = &variants->items[i];
        rivals += !other->read.passes && other->revolutions >= variant->revolutions &&
                  other->read.faults <= variant->read.faults &&
                  other->read.in_step >= variant->read.in_step;
    }
    return variant->read.passes && rivals <= MAX_RIVALS;
}

static void add_copy(Ruling *ruling, Span field)
{
    for (uint32_t i = 0; i < ruling->copy_count; i++)
        if (span_equal(ruling->copies[i], field))
            return;
    if (ruling->copy_count < RULING_MAX_COPIES)
        ruling->copies[ruling->copy_count++] = field;
}

/* The variants are not empty. */
static Ruling rule_on(const VariantList *variants)
{
    const Variant *best = &variants->items[0];
    Ruling ruling = {.state = SECTOR_BAD_CRC, .best = best->read, .agreed = best->revolutions};
    if (!is_believable(variants, best)) {
        ruling.unproven = best->read.passes;
        return ruling;
    }
    const Variant *second = variants->count > 1 ? &variants->items[1] : NULL;
    ruling.conflict = second && is_believable(variants, second);
    if (ruling.conflict && (second->revolutions > 1 || best->revolutions == 1)) {
        ruling.state = SECTOR_WEAK;
        add_copy(&ruling, best->read.bytes);
        add_copy(&ruling, second->read.bytes);
        return ruling;
    }
    const bool deleted = best->read.bytes.data[0] == FIELD_MARK_DELETED;
    ruling.state = deleted ? SECTOR_DELETED_MARK : SECTOR_GOOD;
    ruling.settled = best->read.faults == 0 || best->revolutions > 1;
    return ruling;
}

static size_t count_differences(Span a, Span b)
{
    size_t count = 0;
    for (size_t i = 0; i < a.size; i++)
        count += a.data[i] != b.data[i];
    return count;
}

/* Weak bits never give the same bytes twice. The copies are plain reads, as a drive would make. */
static void look_for_weak_bits(Arena *arena, const AttemptList *attempts, Ruling *ruling)
{
    const VariantList plain = find_variants(arena, attempts, STEP_REVOLUTIONS);
    if (plain.count < 2)
        return;
    for (size_t i = 0; i < plain.count; i++) {
        const Variant *variant = &plain.items[i];
        if (variant->revolutions > 1 ||
            (i && count_differences(variant->read.bytes, plain.items[0].read.bytes) < WEAK_BYTES))
            return;
    }
    ruling->state = SECTOR_WEAK;
    ruling->best = plain.items[0].read;
    ruling->agreed = 1;
    ruling->unproven = false;
    for (size_t i = 0; i < plain.count; i++)
        add_copy(ruling, plain.items[i].read.bytes);
}

/* The capture ended in every read of it, or it has none. */
static Ruling rule_missing(const AttemptList *attempts)
{
    Ruling ruling = {.state = SECTOR_MISSING};
    for (size_t i = 0; i < attempts->count; i++)
        if (attempts->items[i].read.bytes.size > ruling.best.bytes.size)
            ruling.best = attempts->items[i].read;
    return ruling;
}

Ruling ruling_weigh(Arena *arena, const AttemptList *attempts, const Vote *vote)
{
    const VariantList variants = find_variants(arena, attempts, STEP_COUNT);
    if (variants.count == 0)
        return rule_missing(attempts);
    Ruling ruling = rule_on(&variants);
    const VariantList voted = find_variants(arena, &vote->reads, STEP_COUNT);
    if (ruling.state != SECTOR_BAD_CRC || voted.count == 0)
        return ruling;

    Ruling by_vote = rule_on(&voted);
    by_vote.agreed = vote->voters;
    if (sector_is_sound(by_vote.state))
        return by_vote;
    if (ruling.unproven)
        return ruling;
    if (by_vote.state == SECTOR_BAD_CRC &&
        compare_variants(&voted.items[0], &variants.items[0]) < 0)
        ruling = by_vote;
    if (vote->unsteady)
        look_for_weak_bits(arena, attempts, &ruling);
    return ruling;
}

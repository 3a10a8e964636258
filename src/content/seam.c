#include "content/seam.h"

#include "content/judge.h"

enum {
    REACH_BACK = 2048,
    REACH_ON = 512,
    SET_BITS = 16,

    LONGEST_GRAM = 4,
    GRAMS_ACROSS = 6, /* one of two bytes, two of three, three of four */
    ACROSS_SHARE = 36,
    LIKENESS_SHARE = SEAM_BEST - ACROSS_SHARE,
};

/* Runs of two to four bytes, by hash. */
typedef struct GramSet {
    uint8_t bits[(1 << SET_BITS) / 8];
} GramSet;

static uint32_t gram_hash(const uint8_t *bytes, size_t size)
{
    uint32_t value = (uint32_t)size;
    for (size_t i = 0; i < size; i++)
        value = value * 257 + bytes[i];
    return value * UINT32_C(0x9E3779B1) >> (32 - SET_BITS);
}

static bool has_gram(const GramSet *set, const uint8_t *bytes, size_t size)
{
    const uint32_t hash = gram_hash(bytes, size);
    return set->bits[hash / 8] >> hash % 8 & 1;
}

static void add_grams(GramSet *set, Span bytes)
{
    for (size_t size = 2; size <= LONGEST_GRAM; size++) {
        for (size_t at = 0; at + size <= bytes.size; at++) {
            const uint32_t hash = gram_hash(bytes.data + at, size);
            set->bits[hash / 8] |= (uint8_t)(1U << hash % 8);
        }
    }
}

/* The parts of a file share its words or its favourite addresses. Runs of one byte say nothing. */
static unsigned likeness(const GramSet *known, Span after)
{
    size_t shared = 0, all = 0;
    for (size_t at = 0; at + 3 <= after.size; at++) {
        if (span_is_all(span_sub(after, at, 3), after.data[at]))
            continue;
        shared += has_gram(known, after.data + at, 3);
        all++;
    }
    return all ? (unsigned)(shared * LIKENESS_SHARE / all) : 0;
}

/* What straddles a true seam tends to occur elsewhere in the file too. */
static unsigned fit_across(const GramSet *known, Span before, Span after)
{
    enum {
        SIDE = LONGEST_GRAM - 1
    };
    if (before.size < SIDE || after.size < SIDE)
        return 0;
    uint8_t seam[2 * SIDE];
    memcpy(seam, before.data + before.size - SIDE, SIDE);
    memcpy(seam + SIDE, after.data, SIDE);
    unsigned found = 0;
    for (size_t size = 2; size <= LONGEST_GRAM; size++) {
        for (size_t at = SIDE + 1 - size; at < SIDE; at++)
            found += has_gram(known, seam + at, size);
    }
    return found * ACROSS_SHARE / GRAMS_ACROSS;
}

unsigned seam_score(Span before, Span after)
{
    before = span_from(before, before.size - MIN(before.size, REACH_BACK));
    after = span_sub(after, 0, REACH_ON);
    if (content_is_filler(after))
        return after.size && span_u8(before, before.size - 1) == after.data[0] ? ACROSS_SHARE / 2
                                                                               : 0;
    GramSet known = {0};
    add_grams(&known, before);
    const unsigned alike = likeness(&known, after);
    add_grams(&known, after);
    return alike + fit_across(&known, before, after);
}

#include "content/form/command.h"

#include "content/form/form.h"
#include "content/form/prose.h"

enum {
    ORIGIN = 0x100,
    MEMORY_TOP = 0xE000, /* above it lies the system, which programs may call */
    RECORDS = MEMORY_TOP / CPM_RECORD,
    MAX_CALLS = 2048,
    OPENING = 8192, /* of a carved program: enough to tell, and mostly still its own */

    OP_JR = 0x18,
    OP_JP = 0xC3,
    OP_RET = 0xC9,
    OP_CALL = 0xCD,
    OP_JP_HL = 0xE9,

    /* About 6 calls in 10 land well in a real program, and 1 in 15 by chance. */
    HIT_WEIGHT = 3,
    CONVINCING = 8,
    CHANCE_MISSES = 7, /* or more for each hit */
};

typedef struct Call {
    uint16_t from, to; /* an offset in the file; an address */
} Call;

typedef struct Calls {
    Call items[MAX_CALLS];
    size_t count;
} Calls;

typedef struct Landings {
    int hits, misses;
} Landings;

/* Only the first call to each address, so that one busy subroutine cannot outvote the rest. */
static void find_calls(Span code, Calls *calls)
{
    uint8_t seen[MEMORY_TOP / 8] = {0};
    calls->count = 0;
    for (size_t at = 0; at + 2 < code.size && calls->count < MAX_CALLS; at++) {
        if (code.data[at] != OP_CALL)
            continue;
        const uint16_t to = span_le16(code, at + 1);
        if (to < ORIGIN || to >= MEMORY_TOP || seen[to / 8] >> to % 8 & 1)
            continue;
        seen[to / 8] |= (uint8_t)(1U << to % 8);
        calls->items[calls->count++] = (Call){(uint16_t)at, to};
    }
}

static bool follows_an_exit(Span code, size_t at)
{
    return span_u8(code, at - 1) == OP_RET || span_u8(code, at - 1) == OP_JP_HL ||
           span_u8(code, at - 2) == OP_JR || span_u8(code, at - 3) == OP_JP;
}

static void count_landing(Landings *landings, bool hit, int count)
{
    *(hit ? &landings->hits : &landings->misses) += count;
}

/* Of the calls that stay within the code, were it loaded at `origin`. */
static Landings landings_at(Span code, const Calls *calls, size_t origin)
{
    Landings landings = {0};
    for (size_t i = 0; i < calls->count; i++) {
        const size_t to = calls->items[i].to - origin;
        if (to < code.size)
            count_landing(&landings, follows_an_exit(code, to), 1);
    }
    return landings;
}

/* Above 0 they look like a program's, below it like chance. */
static int weigh(Landings landings)
{
    return landings.hits * HIT_WEIGHT - landings.misses;
}

/* The first record edge that calls fail to cross though they hold on either side; or 0. */
static size_t find_rift(Span code, const Calls *calls, Landings all)
{
    Landings change[RECORDS + 1] = {0};
    for (size_t i = 0; i < calls->count; i++) {
        const size_t from = calls->items[i].from, to = calls->items[i].to - ORIGIN;
        if (to >= code.size)
            continue;
        const bool hit = follows_an_exit(code, to);
        count_landing(&change[MIN(from, to) / CPM_RECORD + 1], hit, 1);
        count_landing(&change[MAX(from, to) / CPM_RECORD + 1], hit, -1);
    }
    Landings across = {0};
    size_t rift = 0;
    int worst = -CONVINCING;
    for (size_t record = 1; record * CPM_RECORD < code.size; record++) {
        across.hits += change[record].hits;
        across.misses += change[record].misses;
        if (weigh(across) < worst && across.hits * CHANCE_MISSES <= across.misses &&
            weigh(all) - weigh(across) >= CONVINCING) {
            worst = weigh(across);
            rift = record * CPM_RECORD;
        }
    }
    return rift;
}

/* Whether the code would hold together better some whole units further into a program. */
static bool is_from_the_middle(Span code, const Calls *calls, size_t unit_size, int as_it_lies)
{
    for (size_t origin = ORIGIN + unit_size; unit_size && origin < MEMORY_TOP;
         origin += unit_size) {
        if (weigh(landings_at(code, calls, origin)) >= MAX(as_it_lies, 0) + CONVINCING)
            return true;
    }
    return false;
}

/* Programs open by jumping over their data, or by setting up a stack or some registers. */
static bool opens_well(Span code)
{
    static const uint8_t openings[] = {0x00, 0x01, 0x06, 0x0E, 0x11, 0x16, 0x18, 0x1E, 0x21, 0x2A,
                                       0x31, 0x3A, 0x3E, 0x97, 0xAF, 0xDB, 0xEB, 0xED, 0xF3};
    const uint8_t first = span_u8(code, 0);
    if (first == OP_RET) /* CP/M 3 puts a header before a program with resident extensions */
        return span_u8(code, 3) == OP_RET || span_u8(code, 3) == OP_JP || span_le16(code, 3) == 0;
    if (first == OP_JP || first == OP_CALL)
        return span_le16(code, 1) < ORIGIN + code.size;
    return memchr(openings, first, sizeof openings) != NULL;
}

bool command_begins(Span bytes)
{
    const Span code = span_sub(bytes, 0, OPENING);
    if (!opens_well(span_sub(bytes, 0, MEMORY_TOP)))
        return false;
    Calls calls;
    find_calls(span_sub(code, 0, OPENING / 4), &calls);
    return weigh(landings_at(code, &calls, ORIGIN)) >= CONVINCING;
}

Judgement command_judge(Arena *arena, Span bytes, const ContentHint *hint)
{
    const Span code = span_sub(bytes, 0, MEMORY_TOP - ORIGIN);
    if (span_u8(code, 0) < 0x80 && span_u8(code, 0) != OP_JR &&
        prose_length(span_sub(code, 0, 8), hint) == 8 && prose_begins(code, hint))
        return (Judgement){SUPPORT_AGAINST, "it is named as a program and begins as text", 0};

    Calls calls;
    find_calls(code, &calls);
    const Landings all = landings_at(code, &calls, ORIGIN);
    if (is_from_the_middle(code, &calls, MAX(hint->unit_size, 1024), weigh(all)))
        return (Judgement){SUPPORT_AGAINST, "its code comes from the middle of some program", 0};
    const size_t rift = find_rift(code, &calls, all);
    if (rift)
        return (Judgement){
            SUPPORT_AGAINST,
            arena_printf(arena, "its code before and after byte %zu does not fit together", rift),
            rift};
    if (weigh(all) >= CONVINCING)
        return (Judgement){SUPPORT_PLAUSIBLE, "its calls land on the starts of subroutines", 0};
    if (!opens_well(code))
        return (Judgement){SUPPORT_AGAINST, "it does not begin as a program does", 0};
    return (Judgement){.support = SUPPORT_NONE};
}

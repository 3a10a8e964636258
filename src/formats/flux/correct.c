#include "formats/flux/correct.h"

enum {
    MAX_DOUBTFUL_BYTES = 16, /* each is 16 more chances for a wrong guess to fit */
};

static void doubt_around(bool *doubtful, size_t size, size_t at)
{
    for (size_t i = MAX(at, FIELD_MARK_SIZE + 1) - 1; i <= at + 1 && i < size; i++)
        doubtful[i] = true;
}

/* Where a clock cell is wrong, or a read that is otherwise much the same disagrees. */
static size_t find_doubts(const Slot *slot, const Read *best, bool *doubtful)
{
    const size_t size = best->bytes.size;
    for (size_t i = 0; i < size; i++)
        if (best->faulty[i])
            doubt_around(doubtful, size, i);
    for (size_t a = 0; a < slot->attempts.count; a++) {
        const Read *other = &slot->attempts.items[a].read;
        size_t differences = 0;
        size_t where = 0;
        for (size_t i = FIELD_MARK_SIZE; other->whole && i < size; i++) {
            if (other->bytes.data[i] != best->bytes.data[i]) {
                differences++;
                where = i;
            }
        }
        doubtful[where] |= differences == 1;
    }
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += doubtful[i];
    return count;
}

/* One bit, or two neighbours: what a transition in the wrong cell does. */
static void flip(uint8_t *bytes, size_t bit, size_t width)
{
    for (size_t i = bit; i < bit + width; i++)
        bytes[i / 8] ^= (uint8_t)(0x80 >> i % 8);
}

/* Leaves the bytes changed only if that is the one way to make them fit. */
static bool flip_to_fit(Encoding encoding, uint8_t *bytes, size_t size, const bool *doubtful)
{
    size_t fits = 0;
    size_t fitting_bit = 0;
    size_t fitting_width = 0;
    for (size_t width = 1; width <= 2; width++) {
        for (size_t bit = 0; bit + width <= size * 8; bit++) {
            if (!doubtful[bit / 8])
                continue;
            flip(bytes, bit, width);
            if (field_crc(encoding, (Span){bytes, size}) == 0) {
                fits++;
                fitting_bit = bit;
                fitting_width = width;
            }
            flip(bytes, bit, width);
        }
    }
    if (fits == 1)
        flip(bytes, fitting_bit, fitting_width);
    return fits == 1;
}

void correct_ruling(Arena *arena, const Slot *slot, Ruling *ruling)
{
    if (ruling->state != SECTOR_BAD_CRC)
        return;
    if (!ruling->unproven) {
        const size_t size = ruling->best.bytes.size;
        bool *doubtful = ARENA_ARRAY(arena, bool, size);
        uint8_t *bytes = arena_copy(arena, ruling->best.bytes.data, size);
        if (find_doubts(slot, &ruling->best, doubtful) > MAX_DOUBTFUL_BYTES ||
            !flip_to_fit(slot->recording.encoding, bytes, size, doubtful))
            return;
        ruling->best.bytes.data = bytes;
        ruling->agreed = 0;
    }
    ruling->state = SECTOR_CORRECTED;
    ruling->best.step = STEP_CORRECTION;
}

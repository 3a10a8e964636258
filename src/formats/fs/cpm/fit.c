#include "formats/fs/cpm/fit.h"

enum {
    POINTS_LIVE = 4,
    POINTS_DELETED = 2,
    POINTS_WEAK = 1,
    POINTS_WRONG = -4,
    POINTS_JUNK = -2,
    POINTS_LATE_START = -6,
};

CpmSlotFit cpm_slot_fit(const CpmSlot *slot, const CpmFormat *format)
{
    const uint32_t count = cpm_slot_span(slot, format);
    if (slot->rc > CPM_EXTENT_RECORDS || count != cpm_slot_needs(slot, format))
        return FIT_WRONG;
    if (count == 0)
        return FIT_NO_BLOCKS;
    const uint32_t first_data = cpm_directory_blocks(format);
    CpmSlotFit fit = FIT_SOUND;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t block = cpm_slot_block(slot, format, i);
        if (block == 0)
            return FIT_WRONG;
        if (block < first_data || block >= format->blocks)
            fit = FIT_STRAINED;
    }
    return fit;
}

void cpm_block_set_clear(CpmBlockSet *set, const CpmFormat *format)
{
    memset(set->bits, 0, divide_up(format->blocks, 8));
}

bool cpm_block_set_claim(CpmBlockSet *set, const CpmSlot *slot, const CpmFormat *format)
{
    bool alone = true;
    const uint32_t count = cpm_slot_span(slot, format);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t block = cpm_slot_block(slot, format, i);
        const uint8_t bit = (uint8_t)(1U << block % 8);
        if (block >= format->blocks)
            continue;
        alone &= !(set->bits[block / 8] & bit);
        set->bits[block / 8] |= bit;
    }
    return alone;
}

static void count_live(CpmFit *fit, const CpmSlot *slot, const CpmFormat *format, CpmBlockSet *used)
{
    const CpmSlotFit verdict = cpm_slot_fit(slot, format);
    if (!cpm_name_is_printable(slot)) {
        /* Catalogue art, or a few small bytes in some program: no evidence either way. */
        fit->junk += verdict == FIT_WRONG || verdict == FIT_STRAINED;
    } else if (verdict == FIT_NO_BLOCKS || cpm_has_type(slot, "BAD")) {
        fit->empty++;
    } else if (verdict == FIT_WRONG) {
        *(slot->ex > CPM_EX_MASK ? &fit->junk : &fit->wrong) += 1;
    } else if (cpm_block_set_claim(used, slot, format) && verdict == FIT_SOUND) {
        fit->live++;
        fit->lowest = MIN(fit->lowest, cpm_slot_block(slot, format, 0));
        fit->telling += cpm_slot_span(slot, format) > 1;
    } else {
        fit->strained++;
    }
}

static void count_slot(CpmFit *fit, const CpmSlot *slot, CpmSlotKind kind, const CpmFormat *format,
                       CpmBlockSet *used)
{
    switch (kind) {
    case SLOT_FILE:
    case SLOT_STRAY:
        count_live(fit, slot, format, used);
        break;
    case SLOT_DELETED:
        if (cpm_slot_fit(slot, format) == FIT_SOUND) {
            fit->deleted++;
            fit->telling += cpm_slot_span(slot, format) > 1;
        }
        break;
    case SLOT_FREE:
        fit->free++;
        break;
    case SLOT_ZEROS:
        fit->zeros++;
        break;
    case SLOT_JUNK:
        fit->junk++;
        break;
    default:
        fit->special++;
        fit->has_label |= slot->status == CPM_STATUS_LABEL;
        fit->has_stamps |= kind == SLOT_STAMPS;
    }
}

/* CP/M fills the first slots first, so this more likely starts before the real directory. */
static bool starts_late(const CpmDirectory *directory)
{
    for (uint32_t i = 0; i < MIN(directory->count, CPM_SLOTS_IN_RECORD); i++)
        if (directory->kinds[i] != SLOT_FREE)
            return false;
    return true;
}

/* Blocks half as large, with half the extent mask, fit each slot but lose every first extent. */
static uint32_t count_headless(const CpmDirectory *directory)
{
    uint32_t heads = 0;
    uint32_t sequels = 0;
    for (uint32_t i = 0; i < directory->count; i++) {
        const CpmSlot *slot = &directory->slots[i];
        if (directory->kinds[i] != SLOT_FILE)
            continue;
        const uint32_t index = cpm_slot_index(slot, directory->format);
        heads += index == 0 && cpm_slot_is_full(slot, directory->format);
        sequels += index == 1;
    }
    return sequels - MIN(sequels, heads);
}

CpmFit cpm_fit(const CpmDirectory *directory)
{
    CpmFit fit = {.lowest = UNKNOWN,
                  .headless = count_headless(directory),
                  .starts_late = starts_late(directory)};
    CpmBlockSet used;
    cpm_block_set_clear(&used, directory->format);
    for (uint32_t i = 0; i < directory->count; i++)
        count_slot(&fit, &directory->slots[i], directory->kinds[i], directory->format, &used);
    fit.score = POINTS_LIVE * (int32_t)fit.live + POINTS_DELETED * (int32_t)fit.deleted +
                POINTS_WEAK * (int32_t)(fit.empty + fit.strained) +
                POINTS_WRONG * (int32_t)(fit.wrong + fit.headless) +
                POINTS_JUNK * (int32_t)fit.junk + POINTS_LATE_START * fit.starts_late;
    return fit;
}

#include "base/text.h"
#include "formats/container/writer.h"

static const struct {
    const char *lack, *noun, *fate;
    bool hides_damage;
} kinds[LOSS_KINDS] = {
    [LOSS_MISSING] = {"mark a sector as missing", "missing sector", "written as filler", true},
    [LOSS_BAD_DATA] = {"mark a sector as bad", "bad sector", "written as if good", true},
    [LOSS_CORRECTED] = {"mark a sector as corrected", "corrected sector", "written as if good",
                        true},
    [LOSS_CORRECTED_AS_BAD] = {"mark a sector as corrected", "corrected sector",
                               "written with the corrected bytes and a CRC error", false},
    [LOSS_WEAK_READS] = {"hold the differing reads of a weak sector", "weak sector",
                         "written as one read with a CRC error", false},
    [LOSS_DELETED_MARK] = {"hold deleted data marks", "marked sector", "written without the mark",
                           false},
    [LOSS_SHORT] = {"hold part of a sector", "short sector",
                    "filled up with zeros and given a CRC error", false},
    [LOSS_BAD_ID] = {"hold a sector whose ID is unreadable", "such sector", "left out", false},
    [LOSS_NO_PLACE] = {"hold duplicate, extra or oddly sized sectors", "such sector", "left out",
                       false},
    [LOSS_BOOT_TAIL] = {"hold more than 128 bytes of sectors 1 to 3", "boot sector",
                        "cut to the half that an Atari reads", false},
};

StringList losses_describe(Arena *arena, const Losses *losses, const char *container)
{
    StringList warnings = {0};
    for (Loss loss = 0; loss < LOSS_KINDS; loss++) {
        const size_t count = losses->counts[loss];
        if (count)
            VEC_PUSH(arena, &warnings,
                     arena_printf(arena, "%s cannot %s: %s %s %s", container, kinds[loss].lack,
                                  text_count(arena, count, kinds[loss].noun),
                                  count == 1 ? "was" : "were", kinds[loss].fate));
    }
    return warnings;
}

bool losses_hide_damage(const Losses *losses)
{
    for (Loss loss = 0; loss < LOSS_KINDS; loss++)
        if (losses->counts[loss] && kinds[loss].hides_damage)
            return true;
    return false;
}

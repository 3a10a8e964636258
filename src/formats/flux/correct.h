/* Guessing: changes a bad read until its CRC fits. The result is never evidence. */
#pragma once

#include "formats/flux/ruling.h"

/* Makes a bad-CRC ruling `corrected`, if exactly one small change in a doubtful place will do. */
void correct_ruling(Arena *arena, const Slot *slot, Ruling *ruling);

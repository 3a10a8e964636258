/*
 * Aligns a sector's revolutions, transition by transition, and keeps what most of them saw, at its
 * average time. Noise that differs on each revolution cancels, and no slipped cell can upset the
 * vote, since it is taken before there are any cells.
 */
#pragma once

#include "formats/flux/layout.h"

typedef struct Vote {
    AttemptList reads; /* of the voted flux */
    uint32_t voters;
    bool unsteady; /* where the sector is bad, its flux is different on each revolution */
} Vote;

/* It has no reads if the slot has only one revolution. */
Vote vote_on_slot(Arena *arena, const Flux *flux, const Slot *slot);

/*
 * Aligns a sector's revolutions, transition by transition, and keeps what most of them saw, at its
 * average time. Noise that differs on each revolution cancels, and no slipped cell can upset the
 * vote, since it is taken before there are any cells.
 */
#pragma once

#include "formats/flux/layout.h"

/* Reads of the voted flux, for ruling_weigh. None if the slot has only one revolution. */
AttemptList vote_on_slot(Arena *arena, const Flux *flux, const Slot *slot);

/* A volume's free units, given out as its DOS would. */
#pragma once

#include "analyze/survey.h"

typedef struct Space Space;

/* Every readable data unit that no live file has and the map does not call used. */
NEVER_NULL Space *space_new(Arena *arena, const Survey *survey);

bool space_is_free(const Space *space, uint32_t unit);

/* Keeps a unit from being given out. */
void space_reserve(Space *space, uint32_t unit);

/* Gives back one that was free and has been taken or reserved. */
void space_release(Space *space, uint32_t unit);

/* Takes nothing, and returns false, if there are not enough. */
bool space_take(Space *space, size_t count, bool in_one_run, UnitList *out);

/* Free units for a repair. Free space may hold deleted files, so the least valuable goes first. */
#pragma once

#include "analyze/survey.h"

typedef struct Room Room;

/* `barred` is true for each unit that must not be given out. */
NEVER_NULL Room *room_new(Arena *arena, const Survey *survey, const bool *barred);

/* Unless it has one already, `victim` receives the path of a file whose remains this takes. */
bool room_take(Room *room, size_t count, bool in_one_run, UnitList *units, const char **victim);

/* How many units have been taken; and giving back all but the first so many. */
size_t room_taken(const Room *room);
void room_give_back(Room *room, size_t keep);

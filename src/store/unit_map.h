/*
 * A sector map as text: a letter for what each unit is, and after it how many times it repeats.
 * "s2u40bf197" is 2 system units, 40 used, 1 bad and 197 free. docs/database.md lists the letters.
 */
#pragma once

#include "analyze/survey.h"

NEVER_NULL const char *unit_map_of_survey(Arena *arena, const Survey *survey);

/* For a tracked disk with no file system: only which sectors could be read. */
NEVER_NULL const char *unit_map_of_disk(Arena *arena, const Disk *disk);

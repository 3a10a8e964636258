/* Shell patterns for the files on a disk. */
#pragma once

#include "base/arena.h"

/*
 * Case is ignored. A pattern may name the path, the file alone, or a directory above it; and
 * GAME.BAS also matches its namesake GAME~2.BAS.
 */
bool pattern_matches(const char *pattern, const char *path);

bool patterns_match(const StringList *patterns, const char *path);

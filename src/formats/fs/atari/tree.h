/* Loads every directory of a volume: the live tree, deleted branches, and ones cut adrift. */
#pragma once

#include "formats/volume.h"

/* Also decides `directory_lost`, so `map_lost` must be settled first. */
void tree_load(Volume *volume);

/* Turns the slots of one directory into entries, and reports those that no DOS would write. */
#pragma once

#include "formats/fs/atari/slot.h"

/*
 * `first` is the directory's first sector and `parent` its entry, or NO_ENTRY for the root. All
 * that a deleted directory holds is deleted too.
 */
void directory_load(Volume *volume, uint32_t first, uint32_t parent);

/* Adds the entry of a subdirectory, without reading it. Holds until the next one. */
NEVER_NULL Entry *directory_add_subdirectory(Volume *volume, const Slot *slot, uint32_t flags);

/* Whether so many slots from `index` on, in its sector, are junk that it must be overwritten. */
bool directory_sector_is_destroyed(const Volume *volume, uint32_t first, uint32_t index);

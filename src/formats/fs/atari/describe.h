/* The fields of a sector, for the sector view. */
#pragma once

#include "formats/volume.h"

void atari_describe(const Volume *volume, uint32_t sector, Arena *arena, FieldList *fields);

/* The driver's changes to directories and chains: see Driver in volume.h. */
#pragma once

#include "formats/volume.h"

bool atari_put_file(const Volume *volume, const Placement *placement);
bool atari_erase_entry(const Volume *volume, const Entry *entry);
bool atari_blank_directory(const Volume *volume);

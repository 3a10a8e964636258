/* Tells the DOSes of the family apart, and knows some that are not of it. */
#pragma once

#include "formats/fs/atari/layout.h"
#include "formats/fs/atari/reading.h"

/*
 * The layout that the VTOC's header describes, in which case the result is true; or else the
 * likeliest one for the disk. Needs only the volume's geometry.
 */
bool variant_find(const Volume *volume, const Reading *reading, AtariLayout *layout);

NEVER_NULL const char *variant_title(const Volume *volume);

/* Whether a chain or an entry leads to sector 720. */
bool variant_uses_720(const Volume *volume);

/* The name of another DOS whose mark is on the disk, or NULL. */
const char *variant_foreign(const Volume *volume);

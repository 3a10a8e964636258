/* Finds out what a conversion failed to carry over. */
#pragma once

#include "ops/convert.h"

/* Examines another disk in the way that `image` was. */
NEVER_NULL const Image *convert_examine(Arena *arena, const Image *image, const Disk *disk);

/* Reads the result as a new image, and compares its files with those of `reference`. */
void convert_read_back(Arena *arena, const Image *reference, Converted *result);

/* A warning about data of the image that is not on the logical tracks of `tracked`; or NULL. */
const char *convert_left_out(Arena *arena, const Image *image, const Disk *tracked);

size_t convert_count_unsound(const Disk *tracked);

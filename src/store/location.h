/* Where an image is, in the one spelling by which the database knows it. */
#pragma once

#include "store/store.h"

/* Absolute, with no "." or ".." and no doubled slash. Links are not followed. */
NEVER_NULL const char *location_key(Arena *arena, const Store *store, const char *name);

/* As the user gave it, less any "./" in front, and safe to show. */
NEVER_NULL const char *location_path(Arena *arena, const char *name);

/* Whether `name` is `place` itself, or lies in that folder or archive. */
bool location_within(const char *name, const char *place);

/* A list of paths in a file, for --files-from. */
#pragma once

#include "base/error.h"

/*
 * Appends the paths in `file`, which is standard input if it is "-". They stand one to a line, or
 * are ended by NULs; empty ones are passed over. The error names the file.
 */
bool path_list_read(Arena *arena, const char *file, bool nul_separated, StringList *out,
                    Error *error);

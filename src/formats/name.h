/* Names from disks, made safe for a path, a terminal and a report without losing a byte. */
#pragma once

#include "content/content.h"

/*
 * "STEM.TYPE", or "STEM" when the type is empty; the caller removes the padding. A byte that a
 * host could trip over becomes %NN, and so do `%`, `~` and a dot inside either part, so the name
 * can be turned back. An empty stem is a lone `%`. CP866 letters become UTF-8.
 */
NEVER_NULL const char *name_escape(Arena *arena, Span stem, Span type, Charset charset);

/* A volume's label, for showing only. Padding of spaces or zeros is removed. */
NEVER_NULL const char *name_label(Arena *arena, Span label, Charset charset);

/* Names a file's type, through libmagic. */
#pragma once

#include "content/content.h"

/* Holds the loaded rules. One to a thread; it goes with its arena. */
typedef struct Typist Typist;

/* `second_opinion` lets the system's rules, which are slow, name what ours cannot. */
Typist *typist_new(Arena *arena, bool second_opinion);

/* "Atari BASIC program", or "data". The text is allocated in `arena`. */
const char *typist_name(Typist *typist, Arena *arena, Span bytes, const ContentHint *hint);

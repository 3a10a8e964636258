/* Text, in each machine's code. */
#pragma once

#include "content/judge.h"

/* Whether the bytes begin as text does. Only the first few hundred are read. */
bool prose_begins(Span bytes, const ContentHint *hint);

/* How far the text goes: up to its end mark, or to where it turns into something else. */
size_t prose_length(Span bytes, const ContentHint *hint);

Judgement prose_judge(Arena *arena, Span bytes, const ContentHint *hint);

/*
 * CP/M command files. Machine code has no structure to walk, but its calls do: a subroutine
 * mostly starts just after another has ended. That holds only while the code lies at the address
 * it was written for, and only between parts of one program.
 */
#pragma once

#include "content/judge.h"

Judgement command_judge(Arena *arena, Span bytes, const ContentHint *hint);

/* Whether a program starts here, on good evidence. More may follow it. */
bool command_begins(Span bytes);

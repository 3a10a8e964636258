/* Spectrum files, whose kind is told by a header outside them. */
#pragma once

#include "content/judge.h"

enum {
    SPECTRUM_SCREEN_SIZE = 6912,
    SPECTRUM_SNAPSHOT_SIZE = 49280,
};

Judgement spectrum_judge(Arena *arena, Span bytes, const ContentHint *hint);

/* Whether the bytes begin with a picture: a bitmap, then colours that lie in patches. */
bool spectrum_begins_screen(Span bytes);

/* Whether they begin with an MDOS snapshot of a machine whose system variables were in order. */
bool spectrum_begins_snapshot(Span bytes);

/* The size of the BASIC program, with its variables, that they begin with; or 0. */
size_t spectrum_program_size(Span bytes, Span *title);

/* Makes files of the kinds that the validators know. */
#pragma once

#include "builder/builder.h"

/* At least `size` bytes of REM lines, the first of which reads "Moon lander". No variables. */
Span builder_zx_program(Arena *arena, Random *random, size_t size);

/* 6912 bytes: noise, in bands of colour. */
Span builder_zx_screen(Arena *arena, Random *random);

/* A binary load file of exactly `size` bytes, 16 or more: one segment and a run address. */
Span builder_atari_load(Arena *arena, Random *random, size_t size);

/* Subroutines that call each other, for loading at 0x100. Not meant to be run. */
Span builder_cpm_program(Arena *arena, Random *random, size_t size);

/* Blank TR-DOS disks, as TRD images. Written without the driver's help. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

/* 40 or 80 cylinders, or a few more. */
Span trdos_blank(Arena *arena, uint32_t cylinders, uint32_t sides, const char *label);

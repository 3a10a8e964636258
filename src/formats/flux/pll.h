/* The phase-locked loop: intervals in, cells out. */
#pragma once

#include "formats/flux/recording.h"

/* In ten-thousandths. */
typedef struct PllSetting {
    int32_t phase;     /* how much of each error moves the clock */
    int32_t frequency; /* how much of it changes the clock's speed */
    int32_t learning;  /* how fast it learns where each pattern of runs puts a transition */
} PllSetting;

/* The end of a sync pattern: in MFM the mark follows, in FM half of it has gone by. */
typedef struct Sync {
    size_t next; /* interval */
    uint64_t time;
} Sync;

typedef struct Cells {
    uint16_t *runs; /* for each interval, the cells up to its transition; 0 for a glitch */
    size_t count;
    VEC(Sync) syncs;
} Cells;

/* The first suits a healthy track; each of the others has its own kind of damage. */
extern const PllSetting pll_settings[];
extern const size_t pll_setting_count;

/* No loop at all: each interval is rounded by itself. Enough for most tracks, and far quicker. */
#define PLL_ROUNDING ((PllSetting){0})

Cells pll_run(Arena *arena, const Flux *flux, Recording recording, PllSetting setting);

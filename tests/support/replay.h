/* Whole replays of disks that are in memory. */
#pragma once

#include "support.h"

#include "builder/boot.h"
#include "builder/containers.h"
#include "builder/z80.h"
#include "ops/replay.h"

#define assert_outcome(replay, outcome, words)                                                     \
    replay_assert_outcome(replay, outcome, words, __FILE__, __LINE__)

/* Ready to run, with OpenSE BASIC and those keys. */
NEVER_NULL Replay *open_replay(Arena *arena, Span file, const char *keys);

/* The same, run to its end. */
NEVER_NULL Replay *run_replay(Arena *arena, Span file, const char *keys);

/* The first finding with that code. Fails the test if there is none. */
NEVER_NULL const Finding *replay_finding(const Replay *replay, FindingCode code);

void replay_assert_outcome(const Replay *replay, Outcome outcome, const char *words,
                           const char *file, int line);

/* A replay, for people and for scripts. */
#pragma once

#include <jansson.h>

#include "emu/replay.h"
#include "report/page.h"

/* The machine, the console, the findings, the written difference and the outcome. */
void replay_print(Page page, const Image *image, const Replay *replay);

/* One line of a trace each. */
void replay_print_event(Page page, const Replay *replay, const DiskEvent *event);
void replay_print_instruction(Page page, const Replay *replay);

/* A new reference: the value of "replay". With `log`, the controller's commands too. */
json_t *replay_json(Arena *arena, const Replay *replay, bool log);

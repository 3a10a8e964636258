#include "replay.h"

#include <stdlib.h>

Replay *open_replay(Arena *arena, Span file, const char *keys)
{
    Error error;
    const ReplayRequest request = {.keys = span_text(keys), .seconds = 30};
    Replay *replay = replay_open(arena, builder_examine(arena, file, NULL), &request, &error);
    if (replay)
        return replay;
    fail_msg("%s", error.text);
    abort();
}

Replay *run_replay(Arena *arena, Span file, const char *keys)
{
    Replay *replay = open_replay(arena, file, keys);
    assert_int_equal(replay_run(replay, UINT64_MAX), REPLAY_ENDED);
    return replay;
}

const Finding *replay_finding(const Replay *replay, FindingCode code)
{
    const ReplayStatus *status = replay_status(replay);
    for (size_t i = 0; i < status->findings.count; i++) {
        if (status->findings.items[i].code == code)
            return &status->findings.items[i];
    }
    fail_msg("no %s: %s", code_info(code)->name, status->sentence);
    abort();
}

void replay_assert_outcome(const Replay *replay, Outcome outcome, const char *words,
                           const char *file, int line)
{
    support_assert_contains(replay_status(replay)->sentence, words, file, line);
    support_assert_contains(outcome_name(replay_status(replay)->outcome), outcome_name(outcome),
                            file, line);
}

/* Seeded runs of random keys, clicks and resizes, which the program must survive. */
#include "support/support.h"

#include "support/terminal.h"

enum {
    BURSTS = 12,
    KEYS_IN_BURST = 30,
};

/* No dot or slash is typed, so whatever gets saved stays in the scratch folder. */
static const char *random_key(Arena *arena, Random *random)
{
    static const char *const keys[] = {
        "1",     "2",     "3",     "4",      "5",    "6",    "Tab",  "BTab", "Up",    "Down",
        "Down",  "Down",  "Left",  "Right",  "PgUp", "PgDn", "Home", "End",  "Enter", "Enter",
        "Enter", "Space", "Space", "BSpace", "a",    "b",    "c",    "e",    "f",     "g",
        "m",     "n",     "N",     "o",      "r",    "R",    "s",    "t",    "u",     "v",
        "x",     "X",     "y",     "[",      "]",    "F1",   "q",    "é"};
    if (random_below(random, 12))
        return keys[random_below(random, COUNT_OF(keys))];
    if (random_below(random, 3) == 0)
        return "Enter Enter Enter / e Enter";
    return arena_printf(arena, "'\033[<%d;%u;%uM'", random_below(random, 2) ? 0 : 65,
                        1 + random_below(random, 90), 1 + random_below(random, 30));
}

static void monkey(Arena *arena, const char *path, uint64_t seed)
{
    /* A key may end the program, and then it is started again. Any other end is logged. */
    const Terminal t = terminal_start(
        arena,
        arena_printf(
            arena,
            "cp -rL samples copies; rm samples; until [ -e stop ]; do "
            "TERM=xterm-256color e5rescue copies/%s 2>>log || echo $? >>log; done; touch ended",
            path));
    Random random = {seed};
    terminal_expect(t, "", "e5rescue");
    for (int burst = 0; burst < BURSTS; burst++) {
        Buffer keys = {.arena = arena};
        for (int i = 0; i < KEYS_IN_BURST; i++)
            buffer_printf(&keys, " %s", random_key(arena, &random));
        const uint32_t most = burst % 3 ? 180 : 12;
        terminal_tmux(t, "resize-window -x %u -y %u", 2 + random_below(&random, most),
                      2 + random_below(&random, most / 3));
        terminal_tmux(t, "send-keys %s \\; run-shell 'sleep 0.1'", buffer_string(&keys));
    }
    terminal_tmux(t, "resize-window -x 80 -y 24");
    assert_int_equal(run_shell(arena,
                               "cd %s; touch stop; for try in $(seq 300); do [ -e ended ] && exit; "
                               "tmux -S .socket send-keys Enter n Q y; sleep 0.2; done; false",
                               t.folder)
                         .status,
                     0);
    assert_string_equal(
        run_shell(arena, "cat %s/log; diff -r samples %s/copies", t.folder, t.folder).out, "");
}

static void random_keys_break_nothing(void **state)
{
    static const char *const paths[] = {"",
                                        "atari-damaged.atr",
                                        "mdos-damaged.d40",
                                        "mydos-tree.atr",
                                        "cpm-ibm3740.img",
                                        "mdos3.md3.gz",
                                        "isdos.isd",
                                        "boot-title.trd",
                                        "boot-writes.imd",
                                        "protected.dsk"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        Arena *arena = arena_child(*state);
        monkey(arena, paths[i], i + 1);
        arena_free(arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {TEST(random_keys_break_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

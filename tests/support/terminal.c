#include "support.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/text.h"
#include "terminal.h"

enum {
    POLL_MICROSECONDS = 25000,
    PATIENCE_SECONDS = 45,
};

static void kill_server(void *command)
{
    if (system(command) != 0)
        print_error("could not stop tmux\n");
}

const char *terminal_tmux(Terminal terminal, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *words = arena_vprintf(terminal.arena, format, args);
    va_end(args);
    const Run run = run_shell(terminal.arena, "cd %s && tmux -u -f /dev/null -S .socket %s",
                              terminal.folder, words);
    if (run.status != 0)
        fail_msg("tmux %s: %s", words, run.err);
    return run.out;
}

Terminal terminal_start(Arena *arena, const char *command)
{
    const Terminal terminal = {arena, scratch_folder(arena)};
    assert_int_equal(run_shell(arena, "ln -s \"$PWD/samples\" %s", terminal.folder).status, 0);
    const char *script = arena_printf(arena,
                                      "trap : INT; unset NO_COLOR; export LC_ALL=C.UTF-8 "
                                      "TERM=tmux-256color; %s; echo exit $?; exec cat",
                                      command);
    terminal_tmux(terminal, "new-session -d -x 80 -y 24 sh -c %s", text_shell_word(arena, script));
    arena_defer(arena, kill_server,
                arena_printf(arena, "tmux -S %s/.socket kill-server", terminal.folder));
    return terminal;
}

const char *terminal_expect(Terminal terminal, const char *keys, const char *text)
{
    const char *screen = "";
    if (*keys)
        terminal_tmux(terminal, "send-keys %s", keys);
    for (const time_t start = time(NULL);
         time(NULL) - start < PATIENCE_SECONDS && !strstr(screen, text);) {
        if (strstr(screen, "\nexit ") || strncmp(screen, "exit ", 5) == 0)
            break;
        usleep(POLL_MICROSECONDS);
        screen = terminal_tmux(terminal, "capture-pane -p");
    }
    assert_contains(screen, text);
    return screen;
}

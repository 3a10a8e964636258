#include "tui/terminal.h"

#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

enum {
    ESCAPE_MILLISECONDS = 25,
};

static const int polite_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL};

/* There is one terminal, and signal handlers can reach nothing but globals. */
static struct {
    SCREEN *screen;
    struct termios modes;
    struct sigaction fatal_before[COUNT_OF(fatal_signals)];
    char farewell[256]; /* what puts the terminal back, ready for a handler to write */
    volatile sig_atomic_t signal;
    bool unicode;
    int colours;
} terminal;

static void note_signal(int number)
{
    terminal.signal = number;
}

static void die_tidily(int number)
{
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal.modes);
    const ssize_t written = write(STDOUT_FILENO, terminal.farewell, strlen(terminal.farewell));
    (void)written;
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        sigaction(fatal_signals[i], &terminal.fatal_before[i], NULL);
    raise(number);
}

static const char *capability(const char *name)
{
    const char *text = tigetstr(name);
    return text && (intptr_t)text != -1 ? text : "";
}

static void catch_signals(void)
{
    snprintf(terminal.farewell, sizeof terminal.farewell, "%s%s%s%s%s",
             has_mouse() ? "\033[?1006;1000l" : "", capability("sgr0"), capability("cnorm"),
             capability("rmkx"), capability("rmcup"));
    for (size_t i = 0; i < COUNT_OF(polite_signals); i++)
        sigaction(polite_signals[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        sigaction(fatal_signals[i], &(struct sigaction){.sa_handler = die_tidily},
                  &terminal.fatal_before[i]);
}

bool terminal_open(Error *error)
{
    setlocale(LC_CTYPE, "");
    terminal.unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
    tcgetattr(STDIN_FILENO, &terminal.modes);
    terminal.screen = newterm(NULL, stdout, stdin);
    if (!terminal.screen || !*capability("cup")) {
        if (terminal.screen)
            terminal_close();
        return FAIL(error, "this terminal cannot show a full screen; check TERM, or use the "
                           "commands that --help lists");
    }
    const char *no_colour = getenv("NO_COLOR");
    if (has_colors() && !(no_colour && *no_colour) && start_color() == OK && COLORS >= 8) {
        use_default_colors();
        terminal.colours = COLORS;
    }
    cbreak();
    noecho();
    nonl();
    keypad(stdscr, TRUE);
    set_escdelay(ESCAPE_MILLISECONDS);
    mousemask(BUTTON1_PRESSED | BUTTON4_PRESSED | BUTTON5_PRESSED, NULL);
    mouseinterval(0);
    catch_signals();
    return true;
}

void terminal_close(void)
{
    endwin();
    delscreen(terminal.screen);
    if (terminal.signal) {
        signal(terminal.signal, SIG_DFL);
        raise(terminal.signal);
    }
}

static Input read_mouse(void)
{
    MEVENT event;
    if (getmouse(&event) != OK)
        return (Input){.key = KEY_NONE};
    if (event.bstate & (BUTTON4_PRESSED | BUTTON5_PRESSED))
        return (Input){.key = event.bstate & BUTTON4_PRESSED ? KEY_WHEEL_UP : KEY_WHEEL_DOWN};
    return (Input){event.bstate & BUTTON1_PRESSED ? KEY_MOUSE : KEY_NONE, event.y, event.x};
}

Input terminal_read(int milliseconds)
{
    wint_t key;
    wtimeout(stdscr, milliseconds);
    const int kind = wget_wch(stdscr, &key);
    if (kind == ERR) {
        struct pollfd input = {STDIN_FILENO, 0, 0};
        if (poll(&input, 1, 0) > 0 && !terminal.signal)
            terminal.signal = SIGHUP;
        return (Input){.key = KEY_NONE};
    }
    if (kind == KEY_CODE_YES)
        return key == KEY_MOUSE ? read_mouse() : (Input){.key = key == KEY_ENTER ? '\r' : (int)key};
    if (key == '\n')
        return (Input){.key = '\r'};
    if (key == '\b' || key == 0x7F)
        return (Input){.key = KEY_BACKSPACE};
    return (Input){.key = key < 0x80 ? (int)key : KEY_UNICODE + (int)key};
}

bool terminal_wants_out(void)
{
    return terminal.signal != 0;
}

bool terminal_has_unicode(void)
{
    return terminal.unicode;
}

int terminal_colours(void)
{
    return terminal.colours;
}

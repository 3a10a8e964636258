#include <unistd.h>

#include "base/text.h"
#include "cli/commands.h"
#include "tui/tui.h"

static int run(Call *call)
{
    const char *path = call->operands.count ? call->operands.items[0] : NULL;
    if (call->json || !isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO)) {
        const char *word = path ? text_shell_word(call->arena, path) : "IMAGE";
        return call_usage_error(
            call,
            "the full-screen browser needs a terminal. In a script, use a command:\n"
            "  e5rescue check %s\n  e5rescue ls %s --deleted",
            word, word);
    }
    TuiRequest request = {path, call_value(call, "db"), call->examine};
    request.examine.read.progress = (Progress){0};
    Error error;
    return tui_run(call->arena, &request, &error) ? EXIT_CLEAN : call_fail(call, "%s", error.text);
}

const Command browse_command = {
    .name = "",
    .usage = "[PATH]",
    .shared = SHARED_IMAGE | SHARED_DB,
    .max_operands = 1,
    .run = run,
};

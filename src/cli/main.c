#include <errno.h>
#include <jansson.h>
#include <malloc.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/version.h"
#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/help.h"

enum {
    LARGEST_ON_HEAP = 4 << 20,
    SPARE_HEAP = 16 << 20,
};

typedef struct Program {
    Call call;
    int count;
    char **words; /* after the program's name */
    int status;
} Program;

static int run_command(Call *call, const Command *command, int count, char *const *words)
{
    call->command = command;
    int status = arguments_parse(call, count, words);
    if (status == EXIT_CLEAN && call_has(call, "help")) {
        if (command == &browse_command)
            help_overview(call->out);
        else
            help_command(call->out, call->arena, command);
        return EXIT_CLEAN;
    }
    if (status == EXIT_CLEAN)
        status = arguments_apply(call);
    return status == EXIT_CLEAN ? command->run(call) : status;
}

static const char *nearest_command(const char *typed)
{
    static const char *const synonyms[][2] = {
        {"undelete", "recover"}, {"list", "ls"},    {"dir", "ls"},     {"cat", "ls"},
        {"fsck", "check"},       {"fix", "repair"}, {"boot", "replay"}};
    for (size_t i = 0; i < COUNT_OF(synonyms); i++)
        if (strcmp(typed, synonyms[i][0]) == 0)
            return synonyms[i][1];
    const char *nearest = NULL;
    size_t best = 0;
    for (const Command *const *command = commands; *command; command++) {
        const size_t likeness = command_likeness(typed, (*command)->name);
        if (likeness > best) {
            best = likeness;
            nearest = (*command)->name;
        }
    }
    return nearest;
}

static int refuse_command(const Call *call, const char *typed)
{
    const char *nearest = nearest_command(typed);
    if (nearest)
        return call_usage_error(call, "'%s' is no command; did you mean '%s'?", typed, nearest);
    return call_usage_error(call, "'%s' is neither a command nor a file", typed);
}

static int show_help(const Call *call, const char *topic)
{
    const Command *command = topic ? command_named(topic) : NULL;
    if (topic && !command)
        return refuse_command(call, topic);
    if (command)
        help_command(call->out, call->arena, command);
    else
        help_overview(call->out);
    return EXIT_CLEAN;
}

/* Options may stand before the command, as in `e5rescue --json ls disk.atr`. */
static const Command *take_command(char **words, int count)
{
    for (int i = 0; i < count && (i == 0 || words[0][0] == '-'); i++) {
        const Command *command = command_named(words[i]);
        if (command) {
            memmove(words + 1, words, (size_t)i * sizeof *words);
            return command;
        }
    }
    return NULL;
}

static int dispatch(Call *call, int count, char **words)
{
    const char *first = count ? words[0] : "-";
    if (strcmp(first, "--version") == 0 || strcmp(first, "-V") == 0) {
        page_print(call->out, TONE_PLAIN, "e5rescue %s\n", E5RESCUE_VERSION);
        return EXIT_CLEAN;
    }
    if (strcmp(first, "help") == 0)
        return show_help(call, count > 1 ? words[1] : NULL);
    const Command *command = take_command(words, count);
    if (command)
        return run_command(call, command, count - 1, words + 1);
    if (!strpbrk(first, "-/.!") && access(first, F_OK) != 0)
        return refuse_command(call, first);
    return run_command(call, &browse_command, count, words);
}

static void run_program(void *context)
{
    Program *program = context;
    Call *call = &program->call;
    call->bar = progress_bar_new(call->arena, stderr);
    program->status = dispatch(call, program->count, program->words);
    call_clear_progress(call);
}

/*
 * Has malloc keep what one image frees for the next. Left to itself it hands the pages back to the
 * system each time, and faulting them in again costs more than checking a disk does.
 */
static void keep_heap(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP);
    mallopt(M_TRIM_THRESHOLD, SPARE_HEAP);
#endif
}

/* When jansson runs out of memory it leaves a field out, and nobody would know. */
static atomic_bool json_lacked_memory;

static void *allocate_for_json(size_t size)
{
    void *bytes = malloc(size);
    if (!bytes)
        json_lacked_memory = true;
    return bytes;
}

int main(int argc, char **argv)
{
    /* So that a closed pipe or a size limit is an error that we can explain and clean up after. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    keep_heap();
    json_set_alloc_funcs(allocate_for_json, free);
    Program program = {
        .call = {.arena = arena_new(), .out = page_on(stdout), .err = page_on(stderr)},
        .count = MAX(argc - 1, 0),
        .words = argv + 1};
    if (!program.call.arena || !arena_guard(program.call.arena, run_program, &program) ||
        json_lacked_memory) {
        fputs("e5rescue: there is not enough memory\n", stderr);
        program.status = EXIT_IO;
    }
    arena_free(program.call.arena);
    if (ferror(stdout))
        fputc('\n', stdout); /* fails again, and so tells us why */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "e5rescue: cannot write to standard output: %s\n", strerror(errno));
        program.status |= EXIT_IO;
    }
    return program.status;
}

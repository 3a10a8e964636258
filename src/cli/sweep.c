#include "cli/sweep.h"

#include <signal.h>

#include "base/text.h"
#include "report/archive/report.h"

static atomic_bool interrupted;
static volatile sig_atomic_t caught;

static void on_signal(int number)
{
    caught = number;
    interrupted = true;
}

/* Only the first is caught, so a second Ctrl-C ends the program at once. */
static void catch_signal(int number)
{
    const struct sigaction action = {.sa_handler = on_signal,
                                     .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    struct sigaction old;
    if (sigaction(number, NULL, &old) == 0 && old.sa_handler != SIG_IGN)
        sigaction(number, &action, NULL);
}

static int record_scan(Call *call, Arena *arena, const char *path, Scan *scan)
{
    Error error;
    for (size_t i = 0; i < call->operands.count; i++)
        if (output_same_file(path, call->operands.items[i]) && !store_is_database(arena, path))
            return call_fail(
                call, "%s is an input, which is never written to; give --db another name", path);
    scan->store = store_open(arena, path, call->command->name, &error);
    if (!scan->store)
        return call_fail(call, "%s", error.text);
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    scan->cancel = &interrupted;
    const bool done =
        scan_run(scan, &error) && (scan->stopped || store_finish(scan->store, &error));
    call_clear_progress(call);
    return done ? EXIT_CLEAN : call_fail(call, "%s", error.text);
}

int sweep_run(Call *call, Scan *scan)
{
    scan->paths = call->operands;
    scan->examine = call->examine;
    scan->examine.depth = DEPTH_FINDINGS;
    scan->hashed = call->json;
    scan->progress = call_progress(call);
    const char *path = call_value(call, "db");
    if (!path) {
        Error error;
        const bool done = scan_run(scan, &error);
        call_clear_progress(call);
        return done ? EXIT_CLEAN : call_fail(call, "%s", error.text);
    }
    Arena *arena = arena_child(call->arena);
    const int status = record_scan(call, arena, path, scan);
    arena_free(arena);
    if (interrupted) {
        fflush(call->out.stream);
        call_warn(call, "interrupted after %s; `scan` goes on from there",
                  text_count(call->arena, scan->totals.images, "image"));
        raise(caught);
    }
    return status;
}

void sweep_print_totals(const Call *call, const ScanTotals *totals)
{
    report_verdict_counts(call->out, call->arena, totals->verdicts);
    if (totals->unchanged)
        page_print(call->out, TONE_FAINT, "; %zu unchanged", totals->unchanged);
    if (totals->skipped)
        page_print(call->out, TONE_FAINT, "; %s skipped",
                   text_count(call->arena, totals->skipped, "other file"));
    page_print(call->out, TONE_PLAIN, "\n");
}

/* The one-line progress bar on standard error. */
#include "cli/command.h"

#include <inttypes.h>
#include <time.h>
#include <unistd.h>

#define QUIET_SECONDS 0.3 /* work that ends sooner shows no bar */
#define REDRAW_SECONDS 0.1

enum {
    BAR_CELLS = 24,
};

typedef struct Bar {
    FILE *stream;
    const char *noun;
    double started, drawn;
    bool visible;
} Bar;

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void draw(const Bar *bar, uint64_t done, uint64_t total, double rate)
{
    fputc('\r', bar->stream);
    if (total) {
        const int full = (int)(MIN(done, total) * BAR_CELLS / total);
        fprintf(bar->stream, "[%.*s%*s] %" PRIu64 "/%" PRIu64, full, "########################",
                BAR_CELLS - full, "", done, total);
    } else {
        fprintf(bar->stream, "%" PRIu64, done);
    }
    fprintf(bar->stream, " %ss, %.0f a second", bar->noun, rate);
    if (total > done && rate > 0) {
        const uint64_t left = (uint64_t)((double)(total - done) / rate + 0.5);
        fprintf(bar->stream, ", %" PRIu64 ":%02" PRIu64 " left", left / 60, left % 60);
    }
    fputs("\033[K", bar->stream);
    fflush(bar->stream);
}

static bool update(void *context, const char *noun, uint64_t done, uint64_t total)
{
    Bar *bar = context;
    const double now = seconds_now();
    if (!bar->noun || strcmp(noun, bar->noun) != 0) {
        bar->noun = noun;
        bar->started = now;
    }
    if (now - bar->started >= QUIET_SECONDS && now - bar->drawn >= REDRAW_SECONDS) {
        draw(bar, done, total, (double)done / (now - bar->started));
        bar->drawn = now;
        bar->visible = true;
    }
    return true;
}

Bar *progress_bar_new(Arena *arena, FILE *stream)
{
    if (!isatty(fileno(stream)))
        return NULL;
    Bar *bar = ARENA_NEW(arena, Bar);
    bar->stream = stream;
    return bar;
}

Progress call_progress(const Call *call)
{
    return call->bar ? (Progress){update, call->bar} : (Progress){0};
}

void call_clear_progress(const Call *call)
{
    if (call->bar && call->bar->visible) {
        fputs("\r\033[K", call->bar->stream);
        call->bar->visible = false;
    }
}

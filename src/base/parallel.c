#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "base/span.h"

enum {
    MAX_WORKERS = 64,
};

typedef struct Shared {
    const ParallelLoop *loop;
    atomic_size_t next, done;
    atomic_bool stop;
} Shared;

typedef struct Worker {
    Shared *shared;
    Arena *arena;
    pthread_t thread;
    bool is_caller, exhausted;
} Worker;

uint32_t parallel_cores(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return 1;
    return (uint32_t)CPU_COUNT(&allowed);
}

static void take_turns(void *context)
{
    const Worker *worker = context;
    Shared *shared = worker->shared;
    const ParallelLoop *loop = shared->loop;
    while (!shared->stop) {
        const size_t index = shared->next++;
        if (index >= loop->count)
            return;
        loop->work(worker->arena, loop->context, index);
        const size_t done = ++shared->done;
        if (worker->is_caller && done < loop->count &&
            !progress_update(loop->progress, loop->noun, done, loop->count))
            shared->stop = true;
    }
}

static void *run_worker(void *context)
{
    Worker *worker = context;
    worker->exhausted = !arena_guard(worker->arena, take_turns, worker);
    if (worker->exhausted)
        worker->shared->stop = true;
    return NULL;
}

bool parallel_for(Arena *arena, const ParallelLoop *loop)
{
    const size_t jobs = loop->jobs ? loop->jobs : parallel_cores();
    const size_t wanted = MIN(MIN(jobs, MAX_WORKERS), MAX(loop->count, 1));
    Shared shared = {.loop = loop};
    Worker workers[MAX_WORKERS] = {0};
    for (size_t i = 0; i < wanted; i++)
        workers[i] = (Worker){.shared = &shared, .arena = arena_child(arena), .is_caller = i == 0};

    size_t started = 1;
    while (started < wanted &&
           pthread_create(&workers[started].thread, NULL, run_worker, &workers[started]) == 0)
        started++;
    run_worker(&workers[0]);

    bool exhausted = workers[0].exhausted;
    for (size_t i = 1; i < started; i++) {
        pthread_join(workers[i].thread, NULL);
        exhausted |= workers[i].exhausted;
    }
    if (exhausted)
        arena_exhausted(arena);
    return !shared.stop && progress_update(loop->progress, loop->noun, loop->count, loop->count);
}

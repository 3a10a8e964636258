/*
 * The calling thread walks the paths into a queue of parcels, one for each host file, and delivers
 * from the front of it. A worker takes the first parcel that nobody is reading, reads one image out
 * of it, lets the parcel go, and then examines the image. So many small archives are unpacked side
 * by side, and the members of one large archive are still shared out.
 */
#include "ops/batch.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "base/parallel.h"
#include "input/contents.h"

enum {
    MAX_WORKERS = 256,
    AHEAD_PER_WORKER = 16,  /* parcels in the queue, and images awaiting delivery */
    AHEAD_BYTES = 32 << 20, /* of images awaiting delivery */
    TICK_NS = 100000000,
    SECOND_NS = 1000000000,
};

static const char out_of_memory[] = "there is not enough memory to read it";

typedef struct Job {
    struct Job *next;
    struct Run *run;
    struct Parcel *parcel;
    Typist *typist;
    Arena *arena;
    Found found;
    size_t size;
    ExamineOptions options;
    BatchResult result;
    bool present, ready;
} Job;

typedef struct Parcel {
    struct Parcel *next;
    BatchFile file;
    Contents *contents;
    Job *first, *last;
    size_t waiting; /* jobs in that list */
    bool being_read, emptied;
} Parcel;

typedef struct Run {
    Batch *batch;
    Arena *arena;
    Walk *walk;
    bool walked;
    uint64_t files_seen, files_done, files_total, members;
    size_t workers, started;
    pthread_t threads[MAX_WORKERS];
    atomic_bool stopping, starved;

    pthread_mutex_t lock; /* for the rest, and for the parcels' lists and flags */
    pthread_cond_t work, delivery;
    Parcel *first, *last;
    size_t parcels, jobs, bytes, examining;
    bool single_file;
} Run;

/* Reading and examining, with the lock released. */

static bool is_settled(const Parcel *parcel, const Found *found)
{
    const size_t host_length = strlen(parcel->file.item.host_path);
    return table_get(&parcel->file.settled, span_from(span_text(found->source.name), host_length));
}

static void read_next(void *context)
{
    Job *job = context;
    Parcel *parcel = job->parcel;
    if (!parcel->contents)
        parcel->contents = contents_open(parcel->file.arena, &parcel->file.item);
    job->present = contents_next(parcel->contents, job->arena, &job->found);
}

static void read_next_guarded(void *context)
{
    Job *job = context;
    if (!arena_guard(job->arena, read_next, job))
        arena_exhausted(job->parcel->file.arena);
}

static void read_job(Job *job)
{
    Arena *own = job->arena;
    job->arena = arena_child(own); /* a jump past its guard leaves it unfit for use */
    if (!arena_guard(job->parcel->file.arena, read_next_guarded, job)) {
        arena_free(job->arena);
        job->found = (Found){.source.name = job->parcel->file.item.path, .error = out_of_memory};
        job->present = true;
    }
    job->arena = own;
    job->size = job->found.source.bytes.size;
    for (size_t i = 0; i < job->found.source.tracks.count; i++)
        job->size += job->found.source.tracks.items[i].bytes.size;
}

static void examine(void *context)
{
    Job *job = context;
    const Batch *batch = job->run->batch;
    const Found *found = &job->found;
    Image *image = found->error ? image_unreadable(job->arena, found->source.name, found->error)
                                : image_examine(job->arena, &found->source, &job->options);
    job->result =
        (BatchResult){&job->parcel->file, image, image->not_an_image && !found->named, NULL};
    if (batch->prepare)
        job->result.prepared = batch->prepare(batch->context, &job->result, job->typist);
}

static void examine_job(Job *job)
{
    if (arena_guard(job->arena, examine, job))
        return;
    job->found.error = out_of_memory;
    if (!arena_guard(job->arena, examine, job))
        job->run->starved = true;
}

static bool is_running(const Run *run)
{
    const atomic_bool *cancel = run->batch->cancel;
    return !run->stopping && !run->starved && !(cancel && *cancel);
}

static bool keep_going(void *context, const char *noun, uint64_t done, uint64_t total)
{
    (void)noun, (void)done, (void)total;
    return is_running(context);
}

/* For an image examined on the calling thread, which can show its own progress. */
static bool show_and_keep_going(void *context, const char *noun, uint64_t done, uint64_t total)
{
    Run *run = context;
    if (!progress_update(run->batch->progress, noun, done, total))
        run->stopping = true;
    return is_running(run);
}

/* The queue, with the lock held. */

/* The front parcel may always go on, or the others could fill the queue and wait for it for ever.
 */
static Parcel *find_work(const Run *run)
{
    const bool room = run->jobs < run->workers ||
                      (run->jobs < run->workers * AHEAD_PER_WORKER && run->bytes < AHEAD_BYTES);
    for (Parcel *parcel = run->first; parcel; parcel = room ? parcel->next : NULL)
        if (!parcel->being_read && !parcel->emptied && (room || parcel->waiting < run->workers))
            return parcel;
    return NULL;
}

static void enqueue_job(Run *run, Parcel *parcel, Job *job)
{
    *(parcel->first ? &parcel->last->next : &parcel->first) = job;
    parcel->last = job;
    parcel->waiting++;
    run->jobs++;
    run->bytes += job->size;
}

static void free_job(Job *job)
{
    if (job)
        arena_free(job->arena);
    free(job);
}

/* Takes the parcel's next image into its list. NULL if there was none to examine. */
static Job *take_job(Run *run, Parcel *parcel)
{
    parcel->being_read = true;
    pthread_mutex_unlock(&run->lock);
    Job *job = malloc(sizeof *job);
    if (job)
        *job = (Job){.run = run, .parcel = parcel, .arena = arena_new()};
    if (job && job->arena)
        read_job(job);
    else
        run->starved = true;
    const bool more = job && job->present && job->found.member;
    if (!job || !job->present || is_settled(parcel, &job->found)) {
        free_job(job);
        job = NULL;
    }
    pthread_mutex_lock(&run->lock);
    parcel->being_read = false;
    parcel->emptied = !more;
    if (job)
        enqueue_job(run, parcel, job);
    if (more)
        pthread_cond_signal(&run->work);
    return job;
}

static void work_on(Run *run, Parcel *parcel, Typist *typist, Progress progress)
{
    Job *job = take_job(run, parcel);
    if (job) {
        job->typist = typist;
        job->options = run->batch->examine;
        job->options.read.progress = progress;
        /* Among many images each has one thread; flux that is alone has them all. */
        job->options.read.jobs = run->single_file && !run->examining ? (uint32_t)run->workers : 1;
        run->examining++;
        pthread_mutex_unlock(&run->lock);
        examine_job(job);
        pthread_mutex_lock(&run->lock);
        run->examining--;
        job->ready = true;
    }
    if (parcel == run->first)
        pthread_cond_signal(&run->delivery);
}

typedef struct Worker {
    Arena *arena;
    Typist *typist;
} Worker;

static void hire_typist(void *context)
{
    Worker *worker = context;
    worker->typist = typist_new(worker->arena, false);
}

static void *worker_main(void *context)
{
    Run *run = context;
    Worker worker = {.arena = arena_new()};
    if (run->batch->typed && !(worker.arena && arena_guard(worker.arena, hire_typist, &worker)))
        run->starved = true;
    pthread_mutex_lock(&run->lock);
    while (!run->stopping) {
        Parcel *parcel = is_running(run) ? find_work(run) : NULL;
        if (parcel)
            work_on(run, parcel, worker.typist, (Progress){keep_going, run});
        else
            pthread_cond_wait(&run->work, &run->lock);
    }
    pthread_mutex_unlock(&run->lock);
    arena_free(worker.arena);
    return NULL;
}

/* The calling thread. */

static void add_parcel(Run *run)
{
    const Batch *batch = run->batch;
    Arena *arena = arena_child(run->arena);
    WalkItem item;
    run->walked = !walk_next(run->walk, arena, &item);
    if (run->walked)
        return;
    Parcel *parcel = ARENA_NEW(arena, Parcel);
    parcel->file = (BatchFile){.arena = arena, .item = item, .settled.arena = arena};
    if (batch->consider && !batch->consider(batch->context, &parcel->file))
        run->stopping = true;
    parcel->emptied = parcel->file.unwanted;
    run->files_seen++;
    pthread_mutex_lock(&run->lock);
    *(run->first ? &run->last->next : &run->first) = parcel;
    run->last = parcel;
    run->parcels++;
    if (!parcel->emptied)
        pthread_cond_signal(&run->work);
    pthread_mutex_unlock(&run->lock);
}

static void deliver(void *context)
{
    const Job *job = context;
    const Batch *batch = job->run->batch;
    if (!batch->deliver(batch->context, &job->result))
        job->run->stopping = true;
}

static void hand_over_job(Run *run, Parcel *parcel)
{
    Job *job = parcel->first;
    parcel->first = job->next;
    parcel->waiting--;
    run->jobs--;
    run->bytes -= job->size;
    run->members += parcel->first || !parcel->emptied;
    pthread_cond_signal(&run->work);
    pthread_mutex_unlock(&run->lock);
    /* A stop may have cut the examination short, and then its result is no result. */
    if (is_running(run) && !arena_guard(job->arena, deliver, job))
        run->starved = true;
    free_job(job);
}

static void hand_over_parcel(Run *run, Parcel *parcel)
{
    const Batch *batch = run->batch;
    run->first = parcel->next;
    run->parcels--;
    run->files_done++;
    pthread_cond_signal(&run->work);
    pthread_mutex_unlock(&run->lock);
    if (batch->conclude && !batch->conclude(batch->context, &parcel->file))
        run->stopping = true;
    arena_free(parcel->file.arena);
}

static void wait_a_while(Run *run)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + TICK_NS) / SECOND_NS;
    until.tv_nsec = (until.tv_nsec + TICK_NS) % SECOND_NS;
    pthread_cond_timedwait(&run->delivery, &run->lock, &until);
}

/* Delivers what is next, or else waits for it; with no workers, does the work itself. */
static void advance(Run *run, Typist *typist)
{
    pthread_mutex_lock(&run->lock);
    Parcel *parcel = run->first;
    if (parcel->first && parcel->first->ready) {
        hand_over_job(run, parcel);
    } else if (!parcel->first && parcel->emptied) {
        hand_over_parcel(run, parcel);
    } else {
        if (run->started)
            wait_a_while(run);
        else
            work_on(run, parcel, typist, (Progress){show_and_keep_going, run});
        pthread_mutex_unlock(&run->lock);
    }
}

static void start_workers(Run *run)
{
    while (run->started < run->workers &&
           pthread_create(&run->threads[run->started], NULL, worker_main, run) == 0)
        run->started++;
    pthread_mutex_lock(&run->lock);
    run->workers = MAX(run->started, 1);
    pthread_mutex_unlock(&run->lock);
}

/* A walk of its own, only so that the time left can be told. */
static void count_files(Run *run)
{
    Arena *arena = arena_child(run->arena);
    Walk *walk = walk_start(arena, run->batch->paths);
    for (bool more = true; more && show_and_keep_going(run, "file", 0, 0);) {
        Arena *scratch = arena_child(arena);
        WalkItem item;
        more = walk_next(walk, scratch, &item);
        run->files_total += more;
        arena_free(scratch);
    }
    arena_free(arena);
}

static void show_progress(Run *run)
{
    const uint64_t total = MAX(run->files_total, run->files_seen) + run->members;
    if (!run->single_file || run->members)
        show_and_keep_going(run, "file", run->files_done + run->members,
                            run->single_file ? 0 : total);
}

static void drive(void *context)
{
    Run *run = context;
    Batch *batch = run->batch;
    if (batch->progress.update)
        count_files(run);
    run->walk = walk_start(run->arena, batch->paths);
    Typist *typist = batch->typed ? typist_new(run->arena, false) : NULL;
    while (is_running(run) && (run->first || !run->walked)) {
        if (!run->walked && run->parcels < run->workers * AHEAD_PER_WORKER) {
            add_parcel(run);
            continue;
        }
        if (!run->started)
            run->single_file = run->walked && run->files_seen == 1;
        if (!run->started && run->workers > 1 && (!run->single_file || run->members))
            start_workers(run);
        advance(run, typist);
        show_progress(run);
    }
    batch->special_files = walk_skipped(run->walk);
}

static void dismiss(Run *run)
{
    pthread_mutex_lock(&run->lock);
    run->stopping = true;
    pthread_cond_broadcast(&run->work);
    pthread_mutex_unlock(&run->lock);
    for (size_t i = 0; i < run->started; i++)
        pthread_join(run->threads[i], NULL);
    for (const Parcel *parcel = run->first; parcel; parcel = parcel->next) {
        for (Job *job = parcel->first, *next; job; job = next) {
            next = job->next;
            free_job(job);
        }
    }
    arena_free(run->arena);
}

static size_t count_workers(uint32_t jobs)
{
    return MIN(jobs ? jobs : parallel_cores(), MAX_WORKERS);
}

BatchEnd batch_run(Batch *batch)
{
    Run run = {.batch = batch,
               .arena = arena_new(),
               .workers = count_workers(batch->examine.read.jobs),
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .work = PTHREAD_COND_INITIALIZER,
               .delivery = PTHREAD_COND_INITIALIZER};
    if (!run.arena || !arena_guard(run.arena, drive, &run))
        run.starved = true;
    const bool complete = run.walked && !run.first && !run.stopping;
    dismiss(&run);
    if (run.starved)
        return BATCH_NO_MEMORY;
    return complete ? BATCH_COMPLETE : BATCH_STOPPED;
}

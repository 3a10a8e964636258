#include "support/support.h"

#include <pthread.h>

#include "base/parallel.h"

enum {
    COUNT = 500,
};

static void square(Arena *arena, void *context, size_t index)
{
    const char **results = context;
    results[index] = results[index] ? "twice" : arena_printf(arena, "%zu", index * index);
}

static void assert_squares(Arena *arena, uint32_t jobs)
{
    const char *results[COUNT] = {NULL};
    assert_true(parallel_for(
        arena, &(ParallelLoop){.count = COUNT, .jobs = jobs, .work = square, .context = results}));
    for (size_t i = 0; i < COUNT; i++)
        assert_string_equal(results[i], arena_printf(arena, "%zu", i * i));
}

static void every_index_once(void **state)
{
    static const uint32_t jobs[] = {0, 1, 3, 1000};
    for (size_t i = 0; i < COUNT_OF(jobs); i++)
        assert_squares(*state, jobs[i]);
    assert_true(parallel_for(*state, &(ParallelLoop){.work = square}));
}

static void no_thread_can_start(void **state)
{
    pthread_attr_t usual;
    pthread_attr_t impossible;
    assert_int_equal(pthread_getattr_default_np(&usual), 0);
    pthread_attr_init(&impossible);
    pthread_attr_setstacksize(&impossible, SIZE_MAX / 4 + 1);
    assert_int_equal(pthread_setattr_default_np(&impossible), 0);
    assert_squares(*state, 4);
    pthread_setattr_default_np(&usual);
    pthread_attr_destroy(&impossible);
    pthread_attr_destroy(&usual);
}

static bool stop_at_ten(void *context, const char *noun, uint64_t done, uint64_t total)
{
    (void)context;
    assert_string_equal(noun, "square");
    assert_int_equal(total, COUNT);
    return done < 10;
}

static void progress_cancels(void **state)
{
    const char *results[COUNT] = {NULL};
    const ParallelLoop loop = {COUNT, 1, square, results, {stop_at_ten, NULL}, "square"};
    assert_false(parallel_for(*state, &loop));
    assert_string_equal(results[9], "81");
    assert_null(results[10]);
}

static void want_too_much(Arena *arena, void *context, size_t index)
{
    (void)context;
    arena_array(arena, index == COUNT / 2 ? SIZE_MAX : 1, 2);
}

static void run_greedy_loop(void *arena)
{
    parallel_for(arena, &(ParallelLoop){.count = COUNT, .jobs = 4, .work = want_too_much});
}

static void a_worker_out_of_memory_reaches_the_callers_guard(void **state)
{
    assert_false(arena_guard(*state, run_greedy_loop, *state));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_index_once),
        TEST(no_thread_can_start),
        TEST(progress_cancels),
        TEST(a_worker_out_of_memory_reaches_the_callers_guard),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

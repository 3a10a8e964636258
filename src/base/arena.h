/* Memory that is freed all at once. One image is one arena, used by one thread at a time. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define NEVER_NULL __attribute__((returns_nonnull))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef struct Arena Arena;

/* NULL when there is no memory even for that. */
Arena *arena_new(void);
void arena_free(Arena *arena);

/* A scratch arena that shares its parent's guard, and goes with it unless freed sooner. */
NEVER_NULL Arena *arena_child(Arena *parent);

/*
 * Runs work(context), and returns false if memory ran out in the arena or a child. Allocation
 * jumps straight back here, so no caller checks for NULL; hand whatever else must be released to
 * arena_defer. Outside any guard, running out of memory aborts.
 */
bool arena_guard(Arena *arena, void (*work)(void *), void *context);

/* Jumps to the guard: for a library or another thread that ran out of memory on our behalf. */
_Noreturn void arena_exhausted(Arena *arena);

/* Calls release(resource) when the arena is freed, latest first. */
void arena_defer(Arena *arena, void (*release)(void *), void *resource);

/* Zeroed. */
NEVER_NULL void *arena_array(Arena *arena, size_t count, size_t size);
NEVER_NULL void *arena_copy(Arena *arena, const void *bytes, size_t size);
NEVER_NULL char *arena_strdup(Arena *arena, const char *text);
NEVER_NULL PRINTF_LIKE(2, 3) char *arena_printf(Arena *arena, const char *format, ...);
NEVER_NULL PRINTF_LIKE(2, 0) char *arena_vprintf(Arena *arena, const char *format, va_list args);

#define ARENA_NEW(arena, Type) ((Type *)arena_array(arena, 1, sizeof(Type)))
#define ARENA_ARRAY(arena, Type, count) ((Type *)arena_array(arena, count, sizeof(Type)))

/* A list that grows in an arena. All zeros is the empty list. Growing moves the items. */
#define VEC(Type)                                                                                  \
    struct {                                                                                       \
        Type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

/* `vec` is a pointer and is evaluated several times. The value must not read the list. */
#define VEC_PUSH(arena, vec, ...)                                                                  \
    ((vec)->items = arena_make_room(arena, (vec)->items, (vec)->count, &(vec)->capacity,           \
                                    sizeof *(vec)->items),                                         \
     (vec)->items[(vec)->count++] = (__VA_ARGS__))

#define VEC_LAST(vec) (&(vec)->items[(vec)->count - 1])

/* For VEC_PUSH: `items`, or a larger copy, with room for one more. */
NEVER_NULL void *arena_make_room(Arena *arena, void *items, size_t count, size_t *capacity,
                                 size_t item_size);

typedef VEC(const char *) StringList;

#include "base/arena.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier) */
#endif

/* Under ASan each allocation is a block of its own, so that overruns are seen. */
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#define SHARED_BLOCK_LIMIT 0
#else
#define SHARED_BLOCK_LIMIT 8192
#endif

enum {
    BLOCK_SIZE = 32768,
    ALIGNMENT = _Alignof(max_align_t),
};

typedef struct Block {
    struct Block *next;
    _Alignas(max_align_t) uint8_t bytes[];
} Block;

typedef struct Deferred {
    struct Deferred *next;
    void (*release)(void *);
    void *resource;
} Deferred;

struct Arena {
    Block *blocks;
    uint8_t *spare;
    size_t spare_size;
    Deferred *deferred;
    jmp_buf *guard;
    Arena *parent, *first_child, *next_sibling;
};

Arena *arena_new(void)
{
    return calloc(1, sizeof(Arena));
}

Arena *arena_child(Arena *parent)
{
    Arena *child = arena_new();
    if (!child)
        arena_exhausted(parent);
    child->parent = parent;
    child->next_sibling = parent->first_child;
    parent->first_child = child;
    return child;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as arenas are nested, which the code fixes */
static void free_tree(Arena *arena)
{
    for (Arena *child = arena->first_child, *next; child; child = next) {
        next = child->next_sibling;
        free_tree(child);
    }
    for (const Deferred *deferred = arena->deferred; deferred; deferred = deferred->next)
        deferred->release(deferred->resource);
    for (Block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    free(arena);
}

void arena_free(Arena *arena)
{
    if (!arena)
        return;
    if (arena->parent) {
        Arena **link = &arena->parent->first_child;
        while (*link != arena)
            link = &(*link)->next_sibling;
        *link = arena->next_sibling;
    }
    free_tree(arena);
}

bool arena_guard(Arena *arena, void (*work)(void *), void *context)
{
    jmp_buf guard;
    jmp_buf *const outer = arena->guard;
    if (setjmp(guard)) {
        arena->guard = outer;
        return false;
    }
    arena->guard = &guard;
    work(context);
    arena->guard = outer;
    return true;
}

void arena_exhausted(Arena *arena)
{
    for (; arena; arena = arena->parent)
        if (arena->guard)
            longjmp(*arena->guard, 1);
    abort();
}

static uint8_t *add_block(Arena *arena, size_t size, bool zeroed)
{
    Block *block = zeroed ? calloc(1, sizeof(Block) + size) : malloc(sizeof(Block) + size);
    if (!block)
        return NULL;
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

static void *try_allocate(Arena *arena, size_t size)
{
    if (size + 1 > SHARED_BLOCK_LIMIT)
        return add_block(arena, size, true);
    const size_t padded = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->spare || padded > arena->spare_size) {
        arena->spare = add_block(arena, BLOCK_SIZE, false);
        if (!arena->spare)
            return NULL;
        arena->spare_size = BLOCK_SIZE;
    }
    uint8_t *bytes = arena->spare;
    arena->spare += padded;
    arena->spare_size -= padded;
    return memset(bytes, 0, size);
}

void *arena_array(Arena *arena, size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > SIZE_MAX / 2)
        arena_exhausted(arena);
    void *bytes = try_allocate(arena, total);
    if (!bytes)
        arena_exhausted(arena);
    return bytes;
}

void arena_defer(Arena *arena, void (*release)(void *), void *resource)
{
    Deferred *deferred = try_allocate(arena, sizeof *deferred);
    if (!deferred) {
        release(resource);
        arena_exhausted(arena);
    }
    *deferred = (Deferred){arena->deferred, release, resource};
    arena->deferred = deferred;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size)
{
    void *copy = arena_array(arena, size, 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_strdup(Arena *arena, const char *text)
{
    return arena_copy(arena, text, strlen(text) + 1);
}

char *arena_vprintf(Arena *arena, const char *format, va_list args)
{
    char brief[256];
    va_list again;
    va_copy(again, args);
    const int length = vsnprintf(brief, sizeof brief, format, again);
    va_end(again);
    if (length < (int)sizeof brief)
        return arena_strdup(arena, length < 0 ? "" : brief);
    char *text = arena_array(arena, (size_t)length + 1, 1);
    vsnprintf(text, (size_t)length + 1, format, args);
    return text;
}

char *arena_printf(Arena *arena, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = arena_vprintf(arena, format, args);
    va_end(args);
    return text;
}

void *arena_make_room(Arena *arena, void *items, size_t count, size_t *capacity, size_t item_size)
{
    if (items && count < *capacity)
        return items;
    const size_t larger = count ? count * 2 : 4;
    void *moved = arena_array(arena, larger, item_size);
    *capacity = larger;
    return items ? memcpy(moved, items, count * item_size) : moved;
}

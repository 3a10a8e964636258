/* A hash table from bytes to a number. Start one as `Table table = {.arena = arena};`. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

typedef struct Table {
    Arena *arena;
    struct TableSlot *slots;
    size_t count, capacity;
} Table;

/* The key's value, added as 0 if it is new. The key is copied. Holds until the next table_at. */
NEVER_NULL uint64_t *table_at(Table *table, Span key);

/* 0 if the key is not there. */
uint64_t table_get(const Table *table, Span key);

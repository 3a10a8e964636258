#include "base/table.h"

#include "base/hash.h"

typedef struct TableSlot {
    Span key; /* no data: the slot is empty */
    uint64_t value;
} TableSlot;

static TableSlot *find_slot(const Table *table, Span key)
{
    const size_t mask = table->capacity - 1;
    size_t at = (size_t)hash_quick(key) & mask;
    while (table->slots[at].key.data && !span_equal(table->slots[at].key, key))
        at = (at + 1) & mask;
    return &table->slots[at];
}

static void grow(Table *table)
{
    const Table old = *table;
    table->capacity = MAX(old.capacity * 2, 64);
    table->slots = ARENA_ARRAY(table->arena, TableSlot, table->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key.data)
            *find_slot(table, old.slots[i].key) = old.slots[i];
}

uint64_t *table_at(Table *table, Span key)
{
    if (table->count * 2 >= table->capacity)
        grow(table);
    TableSlot *slot = find_slot(table, key);
    if (!slot->key.data) {
        slot->key = (Span){arena_copy(table->arena, key.data, key.size), key.size};
        table->count++;
    }
    return &slot->value;
}

uint64_t table_get(const Table *table, Span key)
{
    return table->capacity ? find_slot(table, key)->value : 0;
}

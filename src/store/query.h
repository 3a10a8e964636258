/*
 * Runs the statements in db/, by name.
 *
 * After one fails the rest do nothing and give no rows, so a caller runs as many as it likes and
 * then asks store_check or store_commit once.
 */
#pragma once

#include "store/store.h"

typedef enum ValueKind {
    VALUE_NULL,
    VALUE_NUMBER,
    VALUE_TEXT,
    VALUE_KEY, /* a path byte for byte, which is not safe to show */
} ValueKind;

typedef struct Value {
    ValueKind kind;
    int64_t number;
    const char *text;
} Value;

typedef struct Values {
    const Value *items;
    size_t count;
} Values;

/* A statement's parameters, in order. Each is evaluated once. */
#define VALUES(...)                                                                                \
    ((Values){(const Value[]){__VA_ARGS__}, COUNT_OF(((const Value[]){__VA_ARGS__}))})
#define NO_VALUES ((Values){NULL, 0})

static inline Value value_number_if(bool known, int64_t number)
{
    return (Value){known ? VALUE_NUMBER : VALUE_NULL, number, NULL};
}

static inline Value value_number(int64_t number)
{
    return value_number_if(true, number);
}

static inline Value value_text(const char *text)
{
    return (Value){text ? VALUE_TEXT : VALUE_NULL, 0, text};
}

static inline Value value_key(const char *key)
{
    return (Value){VALUE_KEY, 0, key};
}

/* Its text is safe to show, whoever wrote the database. */
typedef struct Row {
    const StringList *names;
    const Value *cells;
} Row;

typedef struct Rows {
    const StringList *names; /* of the columns, even when there are no rows */
    Row *items;
    size_t count, capacity;
} Rows;

Rows store_select(Store *store, Arena *arena, const char *name, Values parameters);

/* The first row; or, if there is none, one whose every column is NULL. */
Row store_select_one(Store *store, Arena *arena, const char *name, Values parameters);

/* Returns the id of the row last inserted. */
int64_t store_change(Store *store, const char *name, Values parameters);

/* For several statements under one name. */
void store_script(Store *store, const char *name);

/* Whether all went well since the last call. If not, any open transaction is rolled back. */
bool store_check(Store *store, Error *error);

void store_begin(Store *store);
bool store_commit(Store *store, Error *error);

Value row_value(Row row, const char *column);
const char *row_text(Row row, const char *column);             /* NULL unless it is text or a key */
NEVER_NULL const char *row_words(Row row, const char *column); /* "" in place of NULL */
int64_t row_number(Row row, const char *column);               /* 0 unless it is a number */
bool row_has(Row row, const char *column);
bool row_is(Row row, const char *column, const char *text);

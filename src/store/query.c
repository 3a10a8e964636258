#include "store/query.h"

#include <assert.h>

#include "base/asset.h"
#include "base/text.h"
#include "store/connection.h"

static void load_file(Store *store, const char *text)
{
    static const char mark[] = "-- name: ";
    for (const char *at = strstr(text, mark), *next; at; at = next) {
        const char *name = at + strlen(mark);
        const size_t name_length = strcspn(name, "\n");
        const char *sql = name + name_length;
        next = strstr(sql, mark);
        const int length = (int)(next ? (size_t)(next - sql) : strlen(sql));
        VEC_PUSH(store->arena, &store->statements,
                 (Statement){.sql = arena_printf(store->arena, "%.*s", length, sql)});
        *table_at(&store->statement_numbers, span_sub(span_text(name), 0, name_length)) =
            store->statements.count;
    }
}

void store_load_statements(Store *store)
{
    store->statement_numbers.arena = store->arena;
    for (const Asset *asset = asset_table; asset->name; asset++)
        if (strstr(asset->name, ".sql"))
            load_file(store, (const char *)asset->bytes.data);
}

static Statement *statement_named(const Store *store, const char *name)
{
    const uint64_t number = table_get(&store->statement_numbers, span_text(name));
    assert(number > 0);
    return &store->statements.items[number - 1];
}

static int bind(sqlite3_stmt *prepared, int index, Value value)
{
    switch (value.kind) {
    case VALUE_NUMBER:
        return sqlite3_bind_int64(prepared, index, value.number);
    case VALUE_TEXT:
        return sqlite3_bind_text(prepared, index, value.text, -1, SQLITE_STATIC);
    case VALUE_KEY:
        return sqlite3_bind_blob64(prepared, index, value.text, strlen(value.text), SQLITE_STATIC);
    default:
        return sqlite3_bind_null(prepared, index);
    }
}

/* NULL after a failure. */
static sqlite3_stmt *start(Store *store, const char *name, Values parameters)
{
    if (store->failed)
        return NULL;
    Statement *statement = statement_named(store, name);
    int status = statement->prepared
                     ? SQLITE_OK
                     : sqlite3_prepare_v3(store->db, statement->sql, -1, SQLITE_PREPARE_PERSISTENT,
                                          &statement->prepared, NULL);
    for (size_t i = 0; status == SQLITE_OK && i < parameters.count; i++)
        status = bind(statement->prepared, (int)i + 1, parameters.items[i]);
    if (status == SQLITE_OK)
        return statement->prepared;
    store_note_failure(store);
    return NULL;
}

/* Whether there is a row. */
static bool step(Store *store, sqlite3_stmt *prepared)
{
    if (!prepared)
        return false;
    const int status = sqlite3_step(prepared);
    if (status == SQLITE_ROW)
        return true;
    if (status != SQLITE_DONE)
        store_note_failure(store);
    sqlite3_reset(prepared);
    return false;
}

static const char *safe_copy(Arena *arena, Span text)
{
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] < ' ' || text.data[i] > '~')
            return text_printable(arena, text);
    char *copy = arena_array(arena, text.size + 1, 1);
    span_copy((uint8_t *)copy, text.size, text);
    return copy;
}

static Value read_cell(Arena *arena, sqlite3_stmt *prepared, int column)
{
    const int type = sqlite3_column_type(prepared, column);
    if (type == SQLITE_NULL || type == SQLITE_INTEGER)
        return value_number_if(type == SQLITE_INTEGER, sqlite3_column_int64(prepared, column));
    const char *text = (const char *)sqlite3_column_text(prepared, column);
    if (!text)
        return value_text(NULL);
    if (type == SQLITE_BLOB && strcmp(sqlite3_column_name(prepared, column), "key") == 0)
        return value_key(arena_strdup(arena, text));
    return value_text(safe_copy(arena, span_text(text)));
}

Rows store_select(Store *store, Arena *arena, const char *name, Values parameters)
{
    sqlite3_stmt *prepared = start(store, name, parameters);
    const int columns = sqlite3_column_count(prepared);
    StringList *names = ARENA_NEW(arena, StringList);
    for (int i = 0; i < columns; i++)
        VEC_PUSH(arena, names, safe_copy(arena, span_text(sqlite3_column_name(prepared, i))));
    Rows rows = {.names = names};
    while (step(store, prepared)) {
        Value *cells = ARENA_ARRAY(arena, Value, names->count);
        for (size_t i = 0; i < names->count; i++)
            cells[i] = read_cell(arena, prepared, (int)i);
        VEC_PUSH(arena, &rows, (Row){names, cells});
    }
    return rows;
}

Row store_select_one(Store *store, Arena *arena, const char *name, Values parameters)
{
    const Rows rows = store_select(store, arena, name, parameters);
    return rows.count ? rows.items[0]
                      : (Row){rows.names, ARENA_ARRAY(arena, Value, rows.names->count)};
}

int64_t store_change(Store *store, const char *name, Values parameters)
{
    sqlite3_stmt *prepared = start(store, name, parameters);
    while (step(store, prepared))
        continue;
    return sqlite3_last_insert_rowid(store->db);
}

void store_execute(Store *store, const char *sql)
{
    if (!store->failed && sqlite3_exec(store->db, sql, NULL, NULL, NULL) != SQLITE_OK)
        store_note_failure(store);
}

void store_script(Store *store, const char *name)
{
    store_execute(store, statement_named(store, name)->sql);
}

bool store_check(Store *store, Error *error)
{
    if (!store->failed)
        return true;
    store->failed = false;
    if (store->db && !sqlite3_get_autocommit(store->db))
        sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    *error = store->failure;
    return false;
}

void store_begin(Store *store)
{
    store_change(store, "begin_write", NO_VALUES);
}

bool store_commit(Store *store, Error *error)
{
    store_change(store, "commit", NO_VALUES);
    return store_check(store, error);
}

Value row_value(Row row, const char *column)
{
    for (size_t i = 0; i < row.names->count; i++)
        if (strcmp(row.names->items[i], column) == 0)
            return row.cells[i];
    return value_text(NULL);
}

const char *row_text(Row row, const char *column)
{
    return row_value(row, column).text;
}

const char *row_words(Row row, const char *column)
{
    const char *text = row_text(row, column);
    return text ? text : "";
}

int64_t row_number(Row row, const char *column)
{
    return row_value(row, column).number;
}

bool row_has(Row row, const char *column)
{
    return row_value(row, column).kind != VALUE_NULL;
}

bool row_is(Row row, const char *column, const char *text)
{
    const char *cell = row_text(row, column);
    return cell && strcmp(cell, text) == 0;
}

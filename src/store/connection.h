/* The inside of a store, for this folder alone. */
#pragma once

#include <sqlite3.h>

#include "base/table.h"
#include "store/store.h"

typedef struct Statement {
    const char *sql;
    sqlite3_stmt *prepared; /* on first use */
} Statement;

struct Store {
    Arena *arena;
    const char *path;
    const char *uri;    /* that it was opened by */
    const char *folder; /* the working directory, from which relative paths start */
    sqlite3 *db;

    VEC(Statement) statements;
    Table statement_numbers; /* by name, from 1 */

    const char *command;
    int64_t event;
    Typist *typist; /* on first use */

    bool failed; /* then statements do nothing until store_check */
    Error failure;
};

/* Reads the named statements from the embedded SQL files. */
void store_load_statements(Store *store);

/* Runs SQL that gives no rows, however many statements it has. */
void store_execute(Store *store, const char *sql);

/* Notes SQLite's latest error, in words that name the cause, unless one is noted already. */
void store_note_failure(Store *store);

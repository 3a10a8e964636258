/* Opening: makes sure that the file is ours, and brings its tables up to date. */
#include "store/store.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/asset.h"
#include "base/buffer.h"
#include "base/output.h"
#include "base/text.h"
#include "base/version.h"
#include "store/connection.h"
#include "store/query.h"

enum {
    APPLICATION_ID = 0x45357273, /* "E5rs" */
    SCHEMA_VERSION = 1,
    SMALLEST_DATABASE = 512,
    PATIENCE_MS = 5000,
    RETRY_MS = 10,
};

/* As a URI, so that no name, such as ":memory:", has a meaning of its own. */
static const char *uri_of(Arena *arena, const char *path, const char *parameters)
{
    Buffer uri = {.arena = arena};
    buffer_text(&uri, *path == '/' ? "file://" : "file:./");
    for (const char *c = path; *c; c++)
        buffer_printf(&uri, strchr("%?#", *c) ? "%%%02X" : "%c", *c);
    buffer_printf(&uri, "?%s", parameters);
    return buffer_string(&uri);
}

/*
 * SQLite does the looking, read-only. Were we to open and close the file ourselves, POSIX would
 * drop the locks of every other connection in this process.
 */
bool store_is_database(Arena *arena, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size < SMALLEST_DATABASE)
        return false;
    sqlite3 *db = NULL;
    int result = sqlite3_open_v2(uri_of(arena, path, "immutable=1"), &db,
                                 SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, NULL);
    if (result == SQLITE_OK)
        result = sqlite3_exec(db, "PRAGMA application_id", NULL, NULL, NULL);
    sqlite3_close(db);
    return result == SQLITE_OK || result == SQLITE_CORRUPT;
}

bool store_owns_file(const Store *store, const char *path)
{
    const char *name = sqlite3_db_filename(store->db, "main");
    if (output_same_file(path, name))
        return true;
    const char *stem = text_base_name(name);
    const char *base = text_base_name(path);
    if (strncmp(base, stem, strlen(stem)) != 0)
        return false;
    const char *suffix = base + strlen(stem);
    return !strcmp(suffix, "-wal") || !strcmp(suffix, "-shm") || !strcmp(suffix, "-journal");
}

/* Nothing is opened for writing until it is known to be no image. */
static bool may_open(Arena *arena, const char *path, bool create, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return (create && errno == ENOENT && *path) ||
               FAIL(error, "cannot use the database %s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return FAIL(error, "cannot use the database %s: it is a folder", path);
    return (create && S_ISREG(status.st_mode) && status.st_size == 0) ||
           store_is_database(arena, path) ||
           FAIL(error, "%s is not a database, and was left as it is", path);
}

/* Where SQLite cannot make its two side files, it reads only if told that nothing can change. */
static const char *reading_mode(Arena *arena, const char *path)
{
    const char *folder = arena_printf(arena, "%.*s.", (int)(text_base_name(path) - path), path);
    const bool writable = access(path, W_OK) == 0 && access(folder, W_OK) == 0;
    const bool in_use = access(arena_printf(arena, "%s-wal", path), F_OK) == 0;
    return writable || in_use ? "mode=rw" : "mode=ro&immutable=1";
}

static void disconnect(void *resource)
{
    const Store *store = resource;
    for (size_t i = 0; i < store->statements.count; i++)
        sqlite3_finalize(store->statements.items[i].prepared);
    sqlite3_close(store->db);
}

static Store *connect(Arena *arena, const char *path, const char *mode)
{
    Store *store = ARENA_NEW(arena, Store);
    store->arena = arena;
    store->path = arena_strdup(arena, path);
    store->uri = uri_of(arena, path, mode);
    char *folder = getcwd(NULL, 0);
    arena_defer(arena, free, folder);
    store->folder = folder ? folder : "/";
    store_load_statements(store);
    arena_defer(arena, disconnect, store);
    const int flags =
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(store->uri, &store->db, flags, NULL) != SQLITE_OK) {
        store_note_failure(store);
        return store;
    }
    sqlite3_busy_timeout(store->db, PATIENCE_MS);
    store_execute(store, "PRAGMA foreign_keys = ON; PRAGMA secure_delete = OFF");
    return store;
}

/* 0 for an empty database. */
static bool read_version(Store *store, bool may_be_empty, int64_t *version, Error *error)
{
    const Row row = store_select_one(store, store->arena, "identify", NO_VALUES);
    if (!store_check(store, error))
        return false;
    *version = row_number(row, "user_version");
    const int64_t owner = row_number(row, "application_id");
    if (may_be_empty && !owner && !*version && !row_number(row, "objects"))
        return true;
    if (owner != APPLICATION_ID || *version < 1)
        return FAIL(error, "%s is not an e5rescue database, and was left as it is", store->path);
    return *version <= SCHEMA_VERSION ||
           FAIL(error,
                "%s was written by a newer e5rescue: its schema is version %" PRId64
                ", and this one knows up to %d",
                store->path, *version, SCHEMA_VERSION);
}

static bool migrate(Store *store, bool may_be_empty, Error *error)
{
    int64_t version = 0;
    if (!read_version(store, may_be_empty, &version, error))
        return false;
    if (version == SCHEMA_VERSION)
        return true;
    store_begin(store);
    /* Another process may have got there while we waited for the lock. */
    if (!read_version(store, may_be_empty, &version, error))
        return false;
    while (version++ < SCHEMA_VERSION) {
        const char *name = arena_printf(store->arena, "migration-%" PRId64 ".sql", version);
        store_execute(store, (const char *)asset_find(name).data);
    }
    store_execute(store, (const char *)asset_find("views.sql").data);
    store_execute(store,
                  arena_printf(store->arena, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                               APPLICATION_ID, SCHEMA_VERSION));
    return store_commit(store, error);
}

/*
 * A write-ahead log lets others read during a scan, and stays whole after a crash without a flush
 * for each image. SQLite does not wait for the lock that the switch needs, so we do.
 */
static void use_log(Store *store)
{
    static const char sql[] = "PRAGMA journal_mode = WAL";
    for (int waited = 0; waited < PATIENCE_MS; waited += RETRY_MS) {
        if (sqlite3_exec(store->db, sql, NULL, NULL, NULL) != SQLITE_BUSY)
            break;
        sqlite3_busy_timeout(store->db, 0);
        sqlite3_sleep(RETRY_MS);
    }
    store_execute(store, sql);
    sqlite3_busy_timeout(store->db, PATIENCE_MS);
    store_execute(store, "PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 16384");
}

Store *store_open(Arena *arena, const char *path, const char *command, Error *error)
{
    if (!may_open(arena, path, true, error))
        return NULL;
    Store *store = connect(arena, path, "mode=rwc");
    if (!migrate(store, true, error))
        return NULL;
    use_log(store);
    store->command = arena_strdup(arena, command);
    store->event = store_change(store, "start_event",
                                VALUES(value_text(command), value_text(E5RESCUE_VERSION)));
    return store_check(store, error) ? store : NULL;
}

Store *store_open_existing(Arena *arena, const char *path, Error *error)
{
    if (!may_open(arena, path, false, error))
        return NULL;
    Store *store = connect(arena, path, reading_mode(arena, path));
    return migrate(store, false, error) ? store : NULL;
}

bool store_finish(Store *store, Error *error)
{
    if (store->event)
        store_change(store, "finish_event", VALUES(value_number(store->event)));
    return store_check(store, error);
}

/* SQLite's errors, in words that name the cause. */
#include <errno.h>
#include <unistd.h>

#include "base/text.h"
#include "store/connection.h"

static const char *why_not_writable(const Store *store)
{
    const int folder_length = (int)(text_base_name(store->path) - store->path);
    const char *folder = arena_printf(store->arena, "%.*s.", folder_length, store->path);
    if (access(store->path, R_OK) != 0 && errno != ENOENT)
        return strerror(errno);
    if (access(store->path, W_OK) != 0 && errno != ENOENT)
        return "it is read-only";
    if (access(folder, W_OK) != 0)
        return errno == ENOENT ? "its folder does not exist" : "its folder is read-only";
    return NULL;
}

static const char *cause_of(const Store *store)
{
    const int system_error = sqlite3_system_errno(store->db);
    const char *cause = NULL;
    switch (sqlite3_errcode(store->db) & 0xFF) {
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return "it is locked by another program; try again when that has finished";
    case SQLITE_FULL:
        return "the disk is full";
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return "it is damaged; restore it from a copy, or scan into a new one";
    case SQLITE_READONLY:
    case SQLITE_CANTOPEN:
        cause = why_not_writable(store);
        break;
    case SQLITE_IOERR:
        cause = system_error ? strerror(system_error) : "it cannot be read or cannot grow";
        break;
    default:
        break;
    }
    return cause ? cause : sqlite3_errmsg(store->db);
}

void store_note_failure(Store *store)
{
    if (!store->failed)
        error_set(&store->failure, "cannot use the database %s: %s", store->path, cause_of(store));
    store->failed = true;
}

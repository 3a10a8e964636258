/* What a scan remembers, so that the next need not read the same files again. */
#pragma once

#include "store/store.h"

/* A failure in any of these is left for store_check. */

typedef struct LedgerEntry {
    int64_t id;
    const char *key;   /* see location_key */
    const char *stamp; /* or "" */
    bool recent;       /* recorded since this store was opened, perhaps by another process */
    bool ours;         /* recorded through this very store */
} LedgerEntry;

typedef VEC(LedgerEntry) LedgerEntryList;

/* The images recorded at `key`, or inside the folder or archive there. */
LedgerEntryList ledger_within(Store *store, Arena *arena, const char *key);

/* What was found in a host file that was read to its end. */
typedef struct HostCounts {
    size_t images, strays;
} HostCounts;

/* False unless the file was read with that stamp. */
bool ledger_get_host(Store *store, Arena *arena, const char *key, const char *stamp,
                     HostCounts *out);
void ledger_set_host(Store *store, const char *key, const char *stamp, HostCounts counts);

/* Drops an image with its files and findings. Its history and remarks stay. */
void ledger_forget(Store *store, const char *key);

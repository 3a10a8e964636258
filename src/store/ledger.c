#include "store/ledger.h"

#include "store/connection.h"
#include "store/location.h"
#include "store/query.h"

LedgerEntryList ledger_within(Store *store, Arena *arena, const char *key)
{
    const char *start = strcmp(key, "/") == 0 ? "" : key;
    const Rows rows = store_select(store, arena, "images_near",
                                   VALUES(value_key(start), value_number(store->event)));
    LedgerEntryList entries = {0};
    for (size_t i = 0; i < rows.count; i++) {
        const Row row = rows.items[i];
        const LedgerEntry entry = {row_number(row, "id"), row_words(row, "key"),
                                   row_words(row, "stamp"), row_number(row, "recent"),
                                   row_number(row, "ours")};
        if (location_within(entry.key, key))
            VEC_PUSH(arena, &entries, entry);
    }
    return entries;
}

bool ledger_get_host(Store *store, Arena *arena, const char *key, const char *stamp,
                     HostCounts *out)
{
    const Row row =
        store_select_one(store, arena, "host_file", VALUES(value_key(key), value_text(stamp)));
    *out = (HostCounts){(size_t)row_number(row, "images"), (size_t)row_number(row, "strays")};
    return row_has(row, "images");
}

void ledger_set_host(Store *store, const char *key, const char *stamp, HostCounts counts)
{
    store_change(store, "add_host_file",
                 VALUES(value_key(key), value_text(stamp), value_number((int64_t)counts.images),
                        value_number((int64_t)counts.strays)));
}

void ledger_forget(Store *store, const char *key)
{
    store_change(store, "forget_image", VALUES(value_key(key)));
}

#include "store/merge.h"

#include "store/connection.h"
#include "store/query.h"

static bool merge_from(Store *store, Arena *scratch, const Store *part, Merged *out, Error *error)
{
    store_change(store, "attach_part", VALUES(value_text(part->uri)));
    if (!store_check(store, error))
        return false;
    store_begin(store);
    store_script(store, "merge_part");
    const Row counts = store_select_one(store, scratch, "count_merged", NO_VALUES);
    *out = (Merged){(size_t)row_number(counts, "offered"), (size_t)row_number(counts, "taken")};
    store_script(store, "end_merge");
    const bool merged = store_commit(store, error);
    store_script(store, "detach_part");
    return store_check(store, error) && merged;
}

bool store_merge(Store *store, const char *path, Merged *out, Error *error)
{
    if (store_owns_file(store, path))
        return FAIL(error, "%s cannot be merged into itself", path);
    Arena *scratch = arena_child(store->arena);
    const Store *part = store_open_existing(scratch, path, error);
    const bool merged = part && merge_from(store, scratch, part, out, error);
    arena_free(scratch);
    return merged;
}

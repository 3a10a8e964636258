#include "base/text.h"
#include "cli/commands.h"
#include "store/merge.h"

static int merge_part(const Call *call, Store *store, const char *part)
{
    Merged merged;
    Error error;
    if (!store_merge(store, part, &merged, &error))
        return call_fail(call, "%s", error.text);
    if (call->json) {
        json_emit(call->out.stream, json_pack("{si so sI sI}", "schema", JSON_SCHEMA, "database",
                                              json_text(part), "images", (json_int_t)merged.offered,
                                              "taken", (json_int_t)merged.taken));
        return EXIT_CLEAN;
    }
    page_print(call->out, TONE_STRONG, "%s", text_printable(call->arena, span_text(part)));
    page_print(call->out, TONE_PLAIN, ": %s merged",
               text_count(call->arena, merged.taken, "image"));
    if (merged.taken < merged.offered)
        page_print(call->out, TONE_FAINT, "; %zu already there", merged.offered - merged.taken);
    page_print(call->out, TONE_PLAIN, "\n");
    return EXIT_CLEAN;
}

static int run(Call *call)
{
    const char *target = call_value(call, call_has(call, "db") ? "db" : "output");
    if (call->operands.count == 0 || strcmp(call->operands.items[0], "merge") != 0)
        return call_usage_error(call, "db has one action, merge: it takes %s",
                                call->command->usage);
    if (!target)
        return call_usage_error(call, "name the database to merge into with --db FILE");
    if (call->operands.count == 1)
        return call_usage_error(call, "name the databases to merge");
    Error error;
    Store *store = store_open(call->arena, target, "merge", &error);
    if (!store)
        return call_fail(call, "%s", error.text);
    int status = EXIT_CLEAN;
    for (size_t i = 1; i < call->operands.count; i++)
        status |= merge_part(call, store, call->operands.items[i]);
    return store_finish(store, &error) ? status : call_fail(call, "%s", error.text);
}

const Command db_command = {
    .name = "db",
    .usage = "merge PART... --db FILE",
    .summary = "merge databases that were scanned apart",
    .description = "Adds each PART to FILE, which is made if need be: images, history, repairs and "
                   "notes. Of two records of one path, the later is kept. The parts are not "
                   "changed, and merging one twice adds nothing.",
    .examples = "e5rescue db merge part*.db --db collection.db\n",
    .options = (const Option[]){{"output", 'o', "FILE", "the same as --db"}, {0}},
    .shared = SHARED_DB | SHARED_LIST,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};

#include "base/text.h"
#include "cli/commands.h"
#include "ops/verify.h"

enum {
    STATUS_COLUMN = sizeof "changed" - 1,
};

static Tone tone_of_fixity(Fixity fixity)
{
    if (fixity == FIXITY_OK)
        return TONE_GOOD;
    return fixity < FIXITY_CHANGED ? TONE_WARNING : TONE_BAD;
}

static json_t *changes_json(const Verified *verified)
{
    json_t *array = json_array();
    for (size_t i = 0; i < verified->changes.count; i++) {
        const FileChange *change = &verified->changes.items[i];
        json_array_append_new(array, json_pack("{si so ss}", "volume", (int)change->volume, "path",
                                               json_text(change->path), "status",
                                               fixity_name(change->fixity)));
    }
    return array;
}

static json_t *verified_json(const Verified *verified)
{
    json_t *object = json_pack("{si}", "schema", JSON_SCHEMA);
    json_set_text(object, "image", verified->name);
    json_set_text(object, "status", fixity_name(verified->fixity));
    json_set_text(object, "sha256", verified->sha256);
    json_set_text(object, "expected_sha256", verified->expected);
    json_set_text(object, "moved_from", verified->was);
    json_set_text(object, "error", verified->error);
    const DatEntry *entry = verified->entry;
    if (entry)
        json_object_set_new(object, "entry",
                            json_pack("{ss ss ss}", "set", entry->set, "name", entry->name,
                                      dat_hash_name(entry->kind), entry->hash));
    else if (verified->fixity == FIXITY_CHANGED && !verified->error)
        json_object_set_new(object, "changes", changes_json(verified));
    return object;
}

static const char *remark_on(Arena *arena, const Verified *verified)
{
    const DatEntry *entry = verified->entry;
    if (verified->was)
        return arena_printf(arena, "from %s", verified->was);
    if (entry && verified->fixity == FIXITY_CHANGED)
        return arena_printf(arena, "should have %s %s", dat_hash_name(entry->kind), entry->hash);
    if (entry)
        return entry->set;
    if (verified->error)
        return verified->error;
    if (verified->fixity != FIXITY_CHANGED || verified->changes.count)
        return "";
    return verified->same_sectors ? "only the container differs" : "no live file differs";
}

static void print_verified(Page page, Arena *arena, const Verified *verified)
{
    const char *remark = text_printable(arena, span_text(remark_on(arena, verified)));
    page_cell(page, tone_of_fixity(verified->fixity), fixity_name(verified->fixity), STATUS_COLUMN);
    page_print(page, TONE_STRONG, "%s", text_printable(arena, span_text(verified->name)));
    page_print(page, TONE_FAINT, *remark ? "  (%s)\n" : "\n%s", remark);
    for (size_t i = 0; i < verified->changes.count; i++) {
        const FileChange *change = &verified->changes.items[i];
        page_cell(page, TONE_PLAIN, "", STATUS_COLUMN);
        page_cell(page, tone_of_fixity(change->fixity), fixity_name(change->fixity), STATUS_COLUMN);
        if (verified->many_volumes)
            page_print(page, TONE_FAINT, "volume %u: ", change->volume);
        page_print(page, TONE_PLAIN, "%s\n", change->path);
    }
}

static bool show(void *context, const Verified *verified)
{
    const Call *call = context;
    if (verified->fixity == FIXITY_OK && !call->json)
        return true;
    call_clear_progress(call);
    Arena *scratch = arena_child(call->arena);
    if (verified->fixity == FIXITY_UNREADABLE)
        call_fail(call, "%s: %s", verified->name, verified->error);
    else if (!call->json)
        print_verified(call->out, scratch, verified);
    if (call->json)
        json_emit(call->out.stream, verified_json(verified));
    arena_free(scratch);
    return !ferror(call->out.stream);
}

static void print_totals(const Call *call, const Verify *verify)
{
    size_t all = 0;
    for (Fixity fixity = FIXITY_OK; fixity < FIXITY_COUNT; fixity++)
        all += verify->totals[fixity];
    page_print(call->out, TONE_STRONG, "%s", text_count(call->arena, all, "image"));
    const char *separator = ": ";
    for (Fixity fixity = FIXITY_OK; fixity < FIXITY_COUNT; fixity++) {
        if (verify->totals[fixity] == 0)
            continue;
        page_print(call->out, TONE_PLAIN, "%s", separator);
        page_print(call->out, tone_of_fixity(fixity), "%zu %s", verify->totals[fixity],
                   fixity_name(fixity));
        separator = ", ";
    }
    page_print(call->out, TONE_PLAIN, "\n");
}

static int status_of(const Call *call, const Verify *verify)
{
    const size_t *totals = verify->totals;
    const bool strays = totals[FIXITY_NEW] || totals[FIXITY_MOVED];
    const bool wrong = totals[FIXITY_CHANGED] || totals[FIXITY_MISSING] || totals[FIXITY_UNKNOWN];
    int status = wrong || (strays && call_has(call, "strict")) ? EXIT_DAMAGE : EXIT_CLEAN;
    if (totals[FIXITY_UNREADABLE])
        status |= EXIT_IO;
    if (verify->expected || !call->operands.count || (totals[FIXITY_MOVED] && !totals[FIXITY_NEW]))
        return status;
    return status | call_fail(call, "the database has nothing under these paths; if they were "
                                    "scanned in another place, name it with --recorded-as");
}

static bool run_verify(Call *call, Verify *verify, Error *error)
{
    if (call_has(call, "db")) {
        Store *store = store_open_existing(call->arena, call_value(call, "db"), error);
        return store && verify_against_store(call->arena, verify, store,
                                             call_value(call, "recorded-as"), error);
    }
    const StringList lists = call_values(call, "dat");
    DatEntryList entries = {0};
    for (size_t i = 0; i < lists.count; i++)
        if (!dat_read(call->arena, lists.items[i], &entries, error))
            return false;
    return verify_against_dat(call->arena, verify, &entries, call_has(call, "partial"), error);
}

static int run(Call *call)
{
    const bool by_dat = call_has(call, "dat");
    if (by_dat == call_has(call, "db"))
        return call_usage_error(call, "verify against either --db FILE or --dat FILE");
    if (call_has(call, "recorded-as") && (by_dat || call->operands.count != 1))
        return call_usage_error(call, "--recorded-as goes with --db and a single path");
    if (call_has(call, "partial") && !by_dat)
        return call_usage_error(call, "--partial goes with --dat");
    Verify verify = {.paths = call->operands,
                     .examine = call->examine,
                     .progress = call_progress(call),
                     .deliver = show,
                     .context = call};
    Error error;
    if (!run_verify(call, &verify, &error))
        return call_fail(call, "%s", error.text);
    call_clear_progress(call);
    if (!call->json)
        print_totals(call, &verify);
    return status_of(call, &verify);
}

static const Option options[] = {
    {"dat", 0, "FILE", "a Logiqx or TOSEC DAT, or a MAME software list; may be repeated"},
    {"partial", 0, NULL, "with --dat: the collection need not have all that is listed"},
    {"recorded-as", 0, "PATH", "with --db: where the folder or archive was when it was scanned"},
    {"strict", 0, NULL, "fail on new and moved images too"},
    {0},
};

const Command verify_command = {
    .name = "verify",
    .usage = "PATH... --db FILE | --dat FILE",
    .summary = "check that images are still what a scan or a DAT says",
    .description = "Reads every image in full and compares its hash. Against a database it lists "
                   "what is changed, missing, new or moved, and which files inside a changed image "
                   "differ. The exit status is 4 if an image is changed or missing, or is unknown "
                   "to the DAT. Nothing is written.",
    .examples = "e5rescue verify collection/ --db collection.db\n"
                "e5rescue verify /mnt/backup --recorded-as /srv/disks --db collection.db\n"
                "e5rescue verify games.zip --dat tosec.dat --partial\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_LIST,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};

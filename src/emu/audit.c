#include "emu/audit.h"

#include "emu/machine.h"
#include "formats/name.h"

enum {
    USUAL_LAST_CYLINDER = 79,
    USUAL_LAST_ID = 26,
    MANY_HEADERS = 8, /* TR-DOS itself reads three, and error recovery one or two */
    MANY_READS = 16,
    MANY_INDEX_PULSES = 3,
    MAX_FILES_REPORTED = 100,
};

typedef enum Counted {
    COUNTED_NOT_FOUND,
    COUNTED_FORMAT,
    COUNTED_RAW_READ,
    COUNTED_RUN,
    COUNTED_REPEATS,
    COUNTED_HEADERS,
    COUNTED_INDEX,
    COUNTED_OTHER_DRIVE,
} Counted;

void audit_start(Replay *replay)
{
    replay->audit.owners = owners_of(replay->arena, replay->survey);
    replay->audit.counts.arena = replay->audit.series_numbers.arena = replay->arena;
}

Moment audit_place(Moment moment, const Record *record)
{
    if (record && !record->on_hard_disk) {
        moment.has_sector = true;
        moment.cyl = record->cyl;
        moment.head = record->head;
        moment.id = record->header.id;
    }
    return moment;
}

Moment audit_moment(const Replay *replay)
{
    const Moment moment = {.t_states = machine_now(replay), .address = replay->cpu.site};
    if (!replay->status.has_cpu)
        return moment;
    const Cell cell = cpu_cell(&replay->cpu, moment.address);
    return audit_place(moment, floppy_record(replay->fdc.floppy, cell.record));
}

Finding *audit_add(Replay *replay, FindingCode code, Moment moment, const char *message)
{
    Finding *finding = finding_add(replay->arena, &replay->status.findings, code, "%s", message);
    finding->moment = arena_copy(replay->arena, &moment, sizeof moment);
    return finding;
}

/* How often this has now happened at that place. */
static uint64_t count(Replay *replay, Counted what, Moment place)
{
    const uint8_t key[] = {(uint8_t)what, place.cyl, place.head, place.id};
    return ++*table_at(&replay->audit.counts, SPAN_OF(key));
}

/* Events with the same code and `kind` of message share a finding. */
static Finding *add_to_series(Replay *replay, FindingCode code, Moment moment, const char *kind,
                              const char *message)
{
    Audit *audit = &replay->audit;
    const char *key = arena_printf(replay->arena, "%d %s", code, kind);
    uint64_t *number = table_at(&audit->series_numbers, span_text(key));
    if (!*number) {
        VEC_PUSH(replay->arena, &audit->series,
                 (Series){replay->status.findings.count, message, 1});
        *number = audit->series.count;
        return audit_add(replay, code, moment, message);
    }
    Series *series = &audit->series.items[*number - 1];
    Finding *finding = &replay->status.findings.items[series->finding];
    finding->message =
        arena_printf(replay->arena, "%s (and %u more like it)", series->first, series->count++);
    return finding;
}

/* "the boot VERB sector 1/0/3 of OWNER, REMARK". The remark may be NULL. */
static Finding *report(Replay *replay, FindingCode code, Moment moment, const char *verb,
                       const Record *record, const char *remark)
{
    Arena *arena = replay->arena;
    const Owner owner = owners_find(arena, &replay->audit.owners, record->original);
    const char *place =
        record->on_hard_disk
            ? arena_printf(arena, "%u of the hard disk", record->lba)
            : arena_printf(arena, "%u/%u/%u", record->cyl, record->head, record->header.id);
    const char *rest =
        arena_printf(arena, "%s%s%s%s", owner.name ? " of " : "", owner.name ? owner.name : "",
                     remark ? ", " : "", remark ? remark : "");
    return add_to_series(replay, code, audit_place(moment, record),
                         arena_printf(arena, "%s%s", verb, rest),
                         arena_printf(arena, "the boot %s sector %s%s", verb, place, rest));
}

static void note_protection(Replay *replay, const char *deed)
{
    const Moment moment = replay->audit.command;
    add_to_series(replay, CODE_BOOT_PROTECTION, moment, deed,
                  arena_printf(replay->arena, "the boot %s, on cylinder %u, side %u", deed,
                               moment.cyl, moment.head));
}

/* Reads */

static bool is_filler(Span data)
{
    static const uint8_t fillers[] = {0xE5, 0x1A, 0x00, 0xFF};
    return memchr(fillers, span_u8(data, 0), sizeof fillers) && span_is_all(data, span_u8(data, 0));
}

static const char *describe_damage(SectorState state)
{
    if (state == SECTOR_CORRECTED)
        return "which was corrected by guesswork";
    return state == SECTOR_WEAK ? "which is weak" : "which fails its CRC";
}

static const char *describe_oddity(const Replay *replay, const Record *record)
{
    if (record->on_hard_disk)
        return NULL;
    if (record->header.cyl != record->cyl)
        return "whose header names another cylinder";
    if (record->header.id == 0 || record->header.id > USUAL_LAST_ID)
        return "which is oddly numbered";
    if (record->header.size_code > 3)
        return "whose header gives an impossible size";
    const uint32_t formatted = replay->survey ? replay->survey->volume->geometry.cylinders : 0;
    if (record->cyl > USUAL_LAST_CYLINDER && record->cyl >= formatted)
        return "which lies past the last usual cylinder";
    return NULL;
}

static void judge_first_read(Replay *replay, const Record *record)
{
    const Moment moment = replay->audit.command;
    if (!sector_is_sound(record->state)) {
        replay->audit.met_damage = true;
        report(replay, CODE_BOOT_BAD_READ, moment, "loads", record, describe_damage(record->state));
    }
    if (owners_find(replay->arena, &replay->audit.owners, record->original).vacant)
        report(replay, CODE_BOOT_FREE_READ, moment, "reads", record, NULL);
    const char *oddity = describe_oddity(replay, record);
    if (oddity)
        report(replay, CODE_BOOT_PROTECTION, moment, "reads", record, oddity);
}

void audit_read(Replay *replay, Record *record)
{
    Audit *audit = &replay->audit;
    const bool sound = sector_is_sound(record->state);
    replay->status.sectors_read++;
    record->boot_code |= audit->in_boot_step;
    audit->delivered_kind = !sound                                               ? CELL_DAMAGED
                            : is_filler(floppy_data(replay->fdc.floppy, record)) ? CELL_FILLER
                                                                                 : CELL_SOUND;
    if (record->reads == 1 || (sound && record->reads < MANY_READS))
        audit->fruitless = audit->headers_read = 0;
    if (record->reads == 1 && !record->writes)
        judge_first_read(replay, record);
    audit->repeats = record == audit->last_read ? audit->repeats + 1 : 1;
    audit->last_read = record;
    if (audit->repeats == MANY_READS && sound &&
        count(replay, COUNTED_REPEATS, audit->command) == 1)
        report(replay, CODE_BOOT_PROTECTION, audit->command, "reads", record, "again and again");
}

void audit_damage_run(Replay *replay, const Record *record)
{
    const Moment moment = audit_place(audit_moment(replay), record);
    if (record && count(replay, COUNTED_RUN, moment) == 1)
        report(replay, CODE_BOOT_BAD_READ, moment, "runs code from", record,
               describe_damage(record->state));
}

/* Writes */

static bool copies_boot_code(const Floppy *floppy, const Record *written)
{
    for (size_t i = 0; i < floppy->records.count && !is_filler(written->written); i++) {
        Record *other = floppy->records.items[i];
        if (other->boot_code && other != written &&
            span_equal(floppy_data(floppy, other), written->written))
            return true;
    }
    return false;
}

void audit_write(Replay *replay, Record *record)
{
    replay->status.sectors_written++;
    if (record->writes < MANY_READS)
        replay->audit.fruitless = 0;
    if (record->writes > 1)
        return;
    const Owner owner = owners_find(replay->arena, &replay->audit.owners, record->original);
    const bool system_file = owner.file && owner.file->entry->flags & ENTRY_PINNED;
    const bool unasked = replay->keyboard.pressed == 0;
    const char *remark = record->reads && owner.file ? "which it had read" : NULL;
    Severity severity = unasked ? SEVERITY_WARNING : SEVERITY_NOTE;
    if (record->boot_code || system_file || copies_boot_code(replay->fdc.floppy, record)) {
        remark = record->boot_code || system_file ? "which the disk boots from"
                                                  : "with a copy of the boot code";
        severity = unasked ? SEVERITY_ERROR : SEVERITY_WARNING;
    }
    report(replay, CODE_BOOT_WRITE, replay->audit.command,
           unasked ? "writes" : "writes, after a key,", record, remark)
        ->severity = severity;
}

static void judge_format(Replay *replay)
{
    const Moment moment = replay->audit.command;
    const bool unasked = replay->keyboard.pressed == 0;
    if (count(replay, COUNTED_FORMAT, moment) > 1)
        return;
    replay->audit.fruitless = 0;
    add_to_series(replay, CODE_BOOT_FORMAT, moment, "",
                  arena_printf(replay->arena, "the boot formats cylinder %u, side %u%s", moment.cyl,
                               moment.head, unasked ? "" : ", after a key"))
        ->severity = unasked ? SEVERITY_ERROR : SEVERITY_WARNING;
}

/* Failures */

/* Whether the disk ought to have the sector: it has a header for it, or neighbours. */
static bool is_expected(Floppy *floppy, Moment wanted)
{
    const RecordList *passing = &floppy_track(floppy, wanted.cyl, wanted.head)->passing;
    for (size_t i = 0; i < passing->count; i++) {
        const int distance = passing->items[i]->header.id - wanted.id;
        if (distance == 0 || (distance == 1 && wanted.id) || distance == -1)
            return true;
    }
    return false;
}

static void judge_not_found(Replay *replay)
{
    Moment moment = replay->audit.command;
    moment.id = moment.has_sector ? replay->fdc.sector : 0;
    const uint64_t tries = count(replay, COUNTED_NOT_FOUND, moment);
    const bool expected = moment.has_sector && is_expected(replay->fdc.floppy, moment);
    if (tries > (expected ? 1 : 2))
        return;
    const bool probe = !expected && tries == 1;
    const char *remark = probe ? ", perhaps as a probe" : expected ? "" : ", and tries again";
    const char *what =
        moment.has_sector
            ? arena_printf(replay->arena, "sector %u/%u/%u", moment.cyl, moment.head, moment.id)
            : arena_printf(replay->arena, "a header on cylinder %u, side %u", moment.cyl,
                           moment.head);
    replay->audit.met_damage |= !probe && moment.has_sector;
    add_to_series(replay, CODE_BOOT_NOT_FOUND, moment, remark,
                  arena_printf(replay->arena, "the boot looks in vain for %s%s", what, remark))
        ->severity = probe ? SEVERITY_NOTE : SEVERITY_WARNING;
}

/* NULL if it has been reported before. */
static Finding *report_file(Replay *replay, FindingCode code, const char *verb, DosFile file,
                            const char *remark)
{
    uint8_t key[sizeof file + 1] = {(uint8_t)verb[0]};
    memcpy(key + 1, &file, sizeof file);
    if (replay->audit.files_reported == MAX_FILES_REPORTED ||
        ++*table_at(&replay->audit.counts, SPAN_OF(key)) > 1)
        return NULL;
    replay->audit.files_reported++;
    const Span stem = span_trim_end(span_trim_end(SPAN_OF(file.name), 0), ' ');
    const char *name =
        name_escape(replay->arena, stem, (Span){&file.type, file.type != 0}, CHARSET_ASCII);
    return audit_add(
        replay, code, audit_moment(replay),
        arena_printf(replay->arena, "the boot tries to %s the file %s, %s", verb, name, remark));
}

void audit_file_missing(Replay *replay, DosFile file)
{
    replay->audit.lacked_file = true;
    report_file(replay, CODE_BOOT_NOT_FOUND, "load", file, "which is not there");
}

void audit_file_change(Replay *replay, const char *verb, DosFile file)
{
    Finding *finding =
        report_file(replay, CODE_BOOT_WRITE, verb, file, "which the replay does not carry out");
    if (finding && replay->keyboard.pressed)
        finding->severity = SEVERITY_NOTE;
}

/* The log */

static size_t log_event(Replay *replay, DiskEvent event)
{
    DiskLog *log = &replay->status.log;
    if (log->count >= REPLAY_LOG_LIMIT)
        return 0;
    VEC_PUSH(replay->arena, log, event);
    return log->count;
}

static void trace(const Replay *replay, DiskEvent event)
{
    const Tracer *tracer = &replay->options.tracer;
    if (tracer->event)
        tracer->event(tracer->context, replay, &event);
}

void audit_service(Replay *replay, const char *what)
{
    const DiskEvent event = {
        .moment = {.t_states = machine_now(replay), .address = replay->cpu.site},
        .what = what,
        .result = "",
        .is_service = true};
    if (!wd_busy(&replay->fdc))
        replay->audit.command = event.moment;
    log_event(replay, event);
    trace(replay, event);
}

void audit_disk_in_use(Replay *replay)
{
    keyboard_not_waiting(&replay->keyboard);
    watch_progress(replay);
}

/* Counting turns is how a loader waits for the motor, so only a longer vigil is remarked on. */
void audit_status_read(Replay *replay, uint8_t status)
{
    Audit *audit = &replay->audit;
    const bool pulse = !replay->fdc.transfer_status && status & WD_INDEX && !(status & WD_BUSY);
    audit->index_pulses += pulse && !audit->in_index_pulse;
    audit->in_index_pulse = pulse;
}

static DiskEvent command_event(const Replay *replay, const char *result)
{
    const uint8_t command = replay->fdc.command;
    return (DiskEvent){replay->audit.command, wd_command_name(command), result, command, false};
}

static void command_began(Replay *replay)
{
    Audit *audit = &replay->audit;
    const Wd179x *fdc = &replay->fdc;
    const WdCommand command = wd_decode(fdc->command);
    const bool has_sector = command == WD_READ_SECTOR || command == WD_WRITE_SECTOR;
    audit->command = (Moment){machine_now(replay), replay->cpu.site, has_sector,
                              fdc->cylinder,       fdc->lines.side,  has_sector ? fdc->sector : 0};
    audit->command_row = log_event(replay, command_event(replay, NULL));
    if (audit->index_pulses >= MANY_INDEX_PULSES && count(replay, COUNTED_INDEX, (Moment){0}) == 1)
        note_protection(replay, "times the index hole");
    audit->index_pulses = 0;
    if (command == WD_FORCE_INTERRUPT)
        return;
    audit_disk_in_use(replay);
    Record *loader = floppy_record(fdc->floppy, cpu_cell(&replay->cpu, replay->cpu.site).record);
    if (loader && !replay->keyboard.pressed)
        loader->boot_code = true;
    audit->fruitless += command < WD_STEP || command > WD_STEP_OUT;

    const bool writing = command == WD_WRITE_SECTOR || command == WD_WRITE_TRACK;
    if (writing && !fdc->lines.selected && count(replay, COUNTED_OTHER_DRIVE, (Moment){0}) == 1)
        audit_add(replay, CODE_BOOT_WRITE, audit->command,
                  "the boot tries to write to another drive");
    if (command == WD_READ_TRACK)
        watch_doubt(replay, DOUBT_GAPS, fdc->cylinder);
    if (command == WD_READ_TRACK && count(replay, COUNTED_RAW_READ, audit->command) == 1) {
        audit->fruitless = 0;
        note_protection(replay, "reads a whole track, gaps and all");
    }
    if (command == WD_READ_ADDRESS && ++audit->headers_read == MANY_HEADERS &&
        count(replay, COUNTED_HEADERS, audit->command) == 1)
        note_protection(replay, "reads one sector header after another");
}

static void command_ended(Replay *replay, bool cut_short)
{
    Audit *audit = &replay->audit;
    const Wd179x *fdc = &replay->fdc;
    const bool forced = wd_decode(fdc->command) == WD_FORCE_INTERRUPT;
    const char *result = forced ? "ok" : wd_result_name(fdc);
    if (cut_short)
        result = fdc->delivering && fdc->at == fdc->size ? "ok, CRC not awaited" : "cut short";
    if (!fdc->transfer_status)
        audit->command.cyl = fdc->cylinder;
    /* A run of sectors has no other way to end than by missing one. */
    if (!forced && fdc->status & WD_NOT_FOUND && fdc->lines.selected && fdc->lines.motor &&
        fdc->sectors_done == 0)
        judge_not_found(replay);
    if (audit->command_row)
        replay->status.log.items[audit->command_row - 1] = command_event(replay, result);
    trace(replay, command_event(replay, result));
}

void audit_observe(void *context, WdNews news)
{
    Replay *replay = context;
    switch (news) {
    case WD_BEGAN:
        command_began(replay);
        break;
    case WD_DELIVERING:
        audit_read(replay, replay->fdc.data_from);
        break;
    case WD_WROTE:
        audit_write(replay, replay->fdc.record);
        break;
    case WD_FORMATTED:
        judge_format(replay);
        break;
    case WD_ENDED:
    case WD_CUT_SHORT:
        command_ended(replay, news == WD_CUT_SHORT);
        break;
    }
}

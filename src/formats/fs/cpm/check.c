/* What only CP/M's own rules can find wrong with a directory. */
#include "base/text.h"
#include "formats/fs/cpm/driver.h"
#include "formats/fs/cpm/stamps.h"

enum {
    MAX_PROGRAM_BYTES = 0x10000 - 0x100,
    LOCOSCRIPT_GROUP = 0x20, /* in EX */
    VENDOR_FILE = 0x80,      /* statuses of MOS-80 */
    VENDOR_SYSTEM_FILE = 0xC0,

    LABEL_CREATE_STAMPS = 0x10,
    LABEL_ACCESS_STAMPS = 0x40,
    LABEL_HAS_PASSWORD = 0x80,
    LABEL_STAMPS_AT = 8, /* among the pointers, after the password */
    PASSWORD_SIZE = 8,
};

/* The slot being checked. */
typedef struct Check {
    Volume *volume;
    const CpmDirectory *directory;
    uint32_t number;
    uint32_t entry; /* or NO_ENTRY */
} Check;

static const CpmSlot *slot_of(const Check *check)
{
    return &check->directory->slots[check->number];
}

PRINTF_LIKE(3, 4)
static Finding *report(const Check *check, Severity severity, const char *format, ...)
{
    Volume *volume = check->volume;
    va_list args;
    va_start(args, format);
    const char *message = arena_vprintf(volume->arena, format, args);
    va_end(args);
    Finding *finding = finding_add(volume->arena, &volume->findings,
                                   severity == SEVERITY_NOTE ? CODE_ODD_ENTRY : CODE_BAD_ENTRY,
                                   "directory slot %u %s", check->number, message);
    finding->severity = severity;
    finding->entry = check->entry;
    finding->unit = check->number * CPM_SLOT_SIZE / volume->unit_size;
    return finding;
}

/* Each cure changes one byte, so that several can be made to one slot. */
static void cure(const Check *check, Finding *finding, size_t field, uint32_t value,
                 const char *what, bool guess)
{
    const Volume *volume = check->volume;
    const uint8_t byte = (uint8_t)value;
    const uint32_t offset = check->number * CPM_SLOT_SIZE % volume->unit_size + (uint32_t)field;
    Fix *fix = finding_fix(volume->arena, finding, "set the %s in directory slot %u to %u", what,
                           check->number, value);
    fix->guess = guess;
    if (!volume_fix_write(volume, fix, finding->unit, offset, (Span){&byte, 1}))
        finding->fix = NULL;
}

static void free_slots(const Check *check, Finding *finding, uint32_t count, bool guess)
{
    const Volume *volume = check->volume;
    Fix *fix = finding_fix(volume->arena, finding, "mark %s free, from number %u",
                           text_count(volume->arena, count, "directory slot"), check->number);
    fix->guess = guess;
    for (uint32_t number = check->number; number < check->number + count; number++) {
        CpmSlot slot = check->directory->slots[number];
        slot.status = CPM_STATUS_FREE;
        if (!cpm_slot_write(volume, fix, number, &slot))
            finding->fix = NULL;
    }
}

static void check_status(const Check *check, const CpmFile *file)
{
    const uint8_t status = slot_of(check)->status;
    if (status == VENDOR_FILE || status == VENDOR_SYSTEM_FILE)
        report(check, SEVERITY_NOTE, "has status %02Xh, with which MOS-80 marks a file", status);
    else if (status > CPM_MAX_USER)
        cure(check,
             report(check, SEVERITY_ERROR, "has status %02Xh, which hides the file from CP/M",
                    status),
             offsetof(CpmSlot, status), file->user, "user number", true);
}

static void check_counts(const Check *check)
{
    const CpmSlot *slot = slot_of(check);
    const CpmFormat *format = check->directory->format;
    if (slot->ex == LOCOSCRIPT_GROUP && slot->rc == 0 && cpm_slot_span(slot, format) == 0)
        report(check, SEVERITY_NOTE, "names a LocoScript group");
    else if (slot->ex > CPM_EX_MASK)
        cure(check, report(check, SEVERITY_ERROR, "has extent number %u, above 31", slot->ex),
             offsetof(CpmSlot, ex), slot->ex & CPM_EX_MASK, "extent number", true);
    if ((slot->s2 & ~CPM_S2_FLAG) > CPM_S2_MASK)
        cure(check,
             report(check, SEVERITY_ERROR, "has %u as its high extent byte, above 63", slot->s2),
             offsetof(CpmSlot, s2), slot->s2 & CPM_S2_MASK, "high extent byte", true);
    if (slot->s1 > CPM_RECORD)
        cure(check, report(check, SEVERITY_WARNING, "counts %u bytes in a record of 128", slot->s1),
             offsetof(CpmSlot, s1), 0, "byte count", false);
    if (slot->rc > CPM_EXTENT_RECORDS)
        cure(check,
             report(check, SEVERITY_ERROR, "counts %u records in an extent of 128", slot->rc),
             offsetof(CpmSlot, rc), cpm_slot_record_count(slot, format), "record count", true);
    if (cpm_slot_span(slot, format) > cpm_blocks_per_slot(format))
        report(check, SEVERITY_WARNING, "has more than the %u block numbers that this format uses",
               cpm_blocks_per_slot(format));
}

static void check_last_slot(const Check *check)
{
    const CpmSlot *slot = slot_of(check);
    const CpmFormat *format = check->directory->format;
    if (cpm_slot_span(slot, format) > cpm_slot_needs(slot, format))
        report(check, SEVERITY_NOTE, "lists more blocks than its %s can fill",
               text_count(check->volume->arena, cpm_slot_records(slot, format), "record"));
}

/* Random writes can leave one so, but a program that reads from the start stops there. */
static void check_middle_slot(const Check *check)
{
    const CpmSlot *slot = slot_of(check);
    const CpmFormat *format = check->directory->format;
    if (cpm_slot_is_full(slot, format))
        return;
    Finding *finding =
        report(check, SEVERITY_WARNING, "ends after %s, but the file goes on",
               text_count(check->volume->arena, cpm_slot_records(slot, format), "record"));
    const uint32_t per_block = format->block_size / CPM_RECORD;
    const bool lacks_blocks = cpm_slot_span(slot, format) < cpm_blocks_per_slot(format);
    const bool count_is_wrong = slot->rc + per_block <= CPM_EXTENT_RECORDS;
    if (!lacks_blocks && count_is_wrong && (cpm_slot_extent(slot) + 1) % format->extents == 0) {
        finding->severity = SEVERITY_ERROR;
        cure(check, finding, offsetof(CpmSlot, rc), CPM_EXTENT_RECORDS, "record count", false);
    }
}

static void check_stamp_pair(const Check *check, const uint8_t *stamps)
{
    const CpmStamp created = cpm_stamp_decode(stamps);
    const CpmStamp updated = cpm_stamp_decode(stamps + CPM_STAMP_SIZE);
    if (created.state == STAMP_INVALID || updated.state == STAMP_INVALID)
        report(check, SEVERITY_NOTE, "has a time stamp that is no time of day");
    else if (updated.state == STAMP_VALID && updated.minutes < created.minutes)
        report(check, SEVERITY_NOTE, "is stamped as updated before it was made or last read");
}

static bool attributes_differ(const CpmSlot *slot, const CpmSlot *other)
{
    return slot->name[CPM_READ_ONLY] != other->name[CPM_READ_ONLY] ||
           slot->name[CPM_SYSTEM] != other->name[CPM_SYSTEM];
}

static void check_file(Check *check, const Entry *entry)
{
    const CpmFile *file = entry->detail;
    const CpmSlot *first = cpm_file_slot(file, 0);
    for (size_t nth = 0; nth < file->slots.count; nth++) {
        check->number = file->slots.items[nth];
        check_status(check, file);
        check_counts(check);
        if (nth + 1 < file->slots.count)
            check_middle_slot(check);
        else
            check_last_slot(check);
        if (attributes_differ(slot_of(check), first))
            report(check, SEVERITY_NOTE, "has other attributes than the file's first slot");
    }
    check->number = file->slots.items[0];
    const uint8_t *stamps = cpm_stamps_of(check->directory, check->number);
    if (stamps)
        check_stamp_pair(check, stamps);
    if (entry->size > MAX_PROGRAM_BYTES && cpm_has_type(first, "COM"))
        report(check, SEVERITY_NOTE, "starts a program too large to load into 64K");
}

/* The key that hides a password is also the sum of its characters. */
static void check_password(const Check *check)
{
    const CpmSlot *slot = slot_of(check);
    uint8_t sum = 0;
    for (size_t i = 0; i < PASSWORD_SIZE; i++)
        sum += slot->pointers[i] ^ slot->s1;
    if (sum != slot->s1)
        report(check, SEVERITY_NOTE, "has a password that does not match its key");
}

static void check_label(const Check *check)
{
    const CpmSlot *slot = slot_of(check);
    if (slot->status == CPM_STATUS_VENDOR_LABEL) {
        report(check, SEVERITY_NOTE, "is a CDOS or MOS-80 disk label");
        return;
    }
    if (slot->ex & LABEL_CREATE_STAMPS && slot->ex & LABEL_ACCESS_STAMPS)
        report(check, SEVERITY_NOTE, "is a label that asks for both creation and access stamps");
    if (slot->ex & LABEL_HAS_PASSWORD)
        check_password(check);
    check_stamp_pair(check, slot->pointers + LABEL_STAMPS_AT);
}

/*
 * Returns the length of the run. It is an error where CP/M would take junk for a file, whose
 * erasure frees the blocks of others, or where a whole record of entries has been overwritten.
 */
static uint32_t check_junk(const Check *check)
{
    const CpmDirectory *directory = check->directory;
    uint32_t end = check->number;
    bool listed = false;
    for (; end < directory->count && directory->kinds[end] == SLOT_JUNK; end++)
        listed |= directory->slots[end].status <= CPM_MAX_PLAIN_USER;
    const uint32_t count = end - check->number;
    const Severity severity =
        listed || count >= CPM_SLOTS_IN_RECORD ? SEVERITY_ERROR : SEVERITY_WARNING;
    Finding *finding = count == 1 ? report(check, severity, "holds junk, with status %02Xh",
                                           slot_of(check)->status)
                                  : report(check, severity, "and the next %u hold junk", count - 1);
    free_slots(check, finding, count, true);
    return count;
}

static void check_other_slots(Check *check)
{
    const CpmDirectory *directory = check->directory;
    uint32_t zeros = 0;
    for (check->number = 0; check->number < directory->count; check->number++) {
        const CpmSlotKind kind = directory->kinds[check->number];
        zeros += kind == SLOT_ZEROS;
        if (kind == SLOT_JUNK)
            check->number += check_junk(check) - 1;
        else if (kind == SLOT_LABEL)
            check_label(check);
        else if (kind == SLOT_PASSWORD && slot_of(check)->ex)
            check_password(check);
    }
    if (zeros > directory->unread)
        finding_add(check->volume->arena, &check->volume->findings, CODE_BAD_ENTRY,
                    "the directory has %s of zeros, which CP/M takes for files with no name",
                    text_count(check->volume->arena, zeros - directory->unread, "slot"))
            ->severity = SEVERITY_WARNING;
}

/* A file made of slots that the DOS never reaches, since another of its name has that index. */
static void check_repeat(Check *check, const CpmFile *file, const CpmFile *original)
{
    const CpmFormat *format = check->directory->format;
    /* Both are in the order of their indexes, and the original has every one. */
    for (size_t nth = 0, own = 0; nth < original->slots.count && own < file->slots.count; nth++) {
        const CpmSlot *slot = cpm_file_slot(file, own);
        const CpmSlot *other = cpm_file_slot(original, nth);
        const uint32_t number = original->slots.items[nth];
        if (cpm_slot_index(other, format) != cpm_slot_index(slot, format))
            continue;
        check->number = file->slots.items[own++];
        if (cpm_slot_extent(other) != cpm_slot_extent(slot))
            report(check, SEVERITY_ERROR,
                   "has extent %u, which covers the same part of the file as extent %u in slot %u",
                   cpm_slot_extent(slot), cpm_slot_extent(other), number);
        else if (memcmp(slot, other, sizeof *slot) == 0)
            free_slots(check, report(check, SEVERITY_ERROR, "is a copy of slot %u", number), 1,
                       false);
    }
}

void cpm_check(Volume *volume, const CpmDirectory *directory)
{
    Check check = {.volume = volume, .directory = directory};
    for (check.entry = 0; check.entry < volume->entries.count; check.entry++) {
        const Entry *entry = &volume->entries.items[check.entry];
        const CpmFile *file = entry->detail;
        if (entry->flags & (ENTRY_DELETED | ENTRY_DECORATIVE))
            continue;
        check_file(&check, entry);
        if (file->original)
            check_repeat(&check, file, file->original);
    }
    check.entry = NO_ENTRY;
    check_other_slots(&check);
}

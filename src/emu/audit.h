/* Logs what the guest does to the disk, and turns what is suspect in it into findings. */
#pragma once

#include "base/table.h"
#include "emu/floppy.h"
#include "emu/owners.h"
#include "emu/replay.h"
#include "emu/wd179x.h"

/* Like events share a finding, which tells of the first and counts the rest. */
typedef struct Series {
    size_t finding;
    const char *first;
    uint32_t count;
} Series;

typedef struct Audit {
    Owners owners;
    Table counts; /* of events that are reported only once, or only when they are many */
    Table series_numbers;
    VEC(Series) series;

    Moment command;        /* the latest */
    size_t command_row;    /* its place in the log, plus one; or 0 */
    uint32_t fruitless;    /* commands since one last moved a new sector */
    uint32_t headers_read; /* by Read Address, since then */
    uint32_t index_pulses; /* that the guest has seen since the latest command */
    bool in_index_pulse;
    const Record *last_read;
    uint32_t repeats; /* of that read, with no other between */
    uint32_t files_reported;
    uint8_t delivered_kind; /* the CellKind for the bytes of the sector being read */
    bool met_damage, lacked_file;
    bool in_boot_step; /* the sectors now being read are the boot code */
} Audit;

void audit_start(Replay *replay);

/* The controller's observer. The context is the replay. */
void audit_observe(void *context, WdNews news);

/* For sectors that do not pass through the controller. Their counts must be up to date. */
void audit_read(Replay *replay, Record *record);
void audit_write(Replay *replay, Record *record);

/* Logs a ROM routine that is done in C. The text must outlive the replay. */
void audit_service(Replay *replay, const char *what);

void audit_disk_in_use(Replay *replay);

/* The guest looked at the controller's status. */
void audit_status_read(Replay *replay, uint8_t status);

/* The processor is about to run a byte of a damaged sector. `record` may be NULL. */
void audit_damage_run(Replay *replay, const Record *record);

/* A file, as a Spectrum's DOS names it. */
typedef struct DosFile {
    uint8_t name[10]; /* padded with spaces or zeros */
    uint8_t type;     /* or 0 */
} DosFile;

void audit_file_missing(Replay *replay, DosFile file);

/* The boot asked its DOS to "save" or "erase" a file, which is reported but not carried out. */
void audit_file_change(Replay *replay, const char *verb, DosFile file);

/* Now, at the current instruction, with the sector that this was loaded from. */
Moment audit_moment(const Replay *replay);

/* The same moment, at a sector; or as it is, for NULL. */
Moment audit_place(Moment moment, const Record *record);

/* The pointer holds until the next finding. */
NEVER_NULL Finding *audit_add(Replay *replay, FindingCode code, Moment moment, const char *message);

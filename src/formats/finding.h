/* Findings and facts about a disk. The table of codes is in codes.c. */
#pragma once

#include "base/arena.h"
#include "base/span.h"

#define NO_UNIT UINT32_MAX
#define NO_ENTRY UINT32_MAX

typedef enum Severity {
    SEVERITY_NOTE,
    SEVERITY_WARNING,
    SEVERITY_ERROR,
} Severity;

typedef enum FindingCode {
    CODE_COLLISION,
    CODE_LOOP_ERR,
    CODE_BAD_RANGE,
    CODE_BAD_LENGTH,
    CODE_INVALID_FILENAME,
    CODE_BAD_SECTOR,
    CODE_BAD_LINK,
    CODE_MARKED_FREE,
    CODE_LOST_SECTORS,
    CODE_BAD_COUNT,
    CODE_BAD_HEADER,
    CODE_BAD_ENTRY,
    CODE_DUPLICATE_NAME,
    CODE_BAD_CHECKSUM,
    CODE_TRUNCATED,
    CODE_LOST_DIRECTORY,
    CODE_LOST_MAP,
    CODE_UNSURE_FORMAT,
    CODE_ODD_ENTRY,
    CODE_ODD_SECTOR,
    CODE_DUMPS_DIFFER,
    CODE_LIMIT,
    CODE_BOOT_WRITE,
    CODE_BOOT_FORMAT,
    CODE_BOOT_BAD_READ,
    CODE_BOOT_NOT_FOUND,
    CODE_BOOT_FREE_READ,
    CODE_BOOT_PROTECTION,
    CODE_BOOT_WILD_JUMP,
    CODE_BOOT_HANG,
    CODE_BOOT_CRASH,
    CODE_BOOT_VECTOR,
    CODE_BOOT_INCONCLUSIVE,
    CODE_COUNT,
} FindingCode;

typedef struct CodeInfo {
    const char *name;  /* permanent: scripts depend on it */
    Severity severity; /* the usual one; a finding may weigh more or less */
    const char *meaning;
    const char *repair;
} CodeInfo;

/* Bytes to put at an offset of the disk's store. */
typedef struct FixWrite {
    uint64_t offset;
    Span bytes;
} FixWrite;

/* A cure that only the format knows, worked out in advance. Never for an unconfirmed rule. */
typedef struct Fix {
    const char *action; /* an imperative: "set the free count to 707" */
    bool guess;
    VEC(FixWrite) writes;
} Fix;

/* When and where a replay saw something. */
typedef struct Moment {
    uint64_t t_states;
    uint16_t address;
    bool has_sector;
    uint8_t cyl, head, id;
} Moment;

typedef struct Finding {
    FindingCode code;
    Severity severity;
    const char *message;  /* plain words, with no capital to start and no full stop */
    uint32_t entry;       /* index in the volume's entries, or NO_ENTRY */
    uint32_t unit;        /* shown as `sector`; or NO_UNIT */
    const char *path;     /* of the entry; the checker fills it in */
    const char *other;    /* the other party of a collision, or NULL */
    Fix *fix;             /* or NULL */
    const Moment *moment; /* or NULL */
} Finding;

typedef VEC(Finding) FindingList;

const CodeInfo *code_info(FindingCode code);

/* Ignores case, and takes `-` or `_` for a space. */
bool code_named(const char *name, FindingCode *code);

const char *severity_name(Severity severity);

/* With the code's usual severity, and no entry or unit. The pointer holds until the next one. */
NEVER_NULL PRINTF_LIKE(4, 5) Finding *finding_add(Arena *arena, FindingList *list, FindingCode code,
                                                  const char *format, ...);

/* Gives the finding a fix, to be filled by fix_write. */
NEVER_NULL PRINTF_LIKE(3, 4) Fix *finding_fix(Arena *arena, Finding *finding, const char *format,
                                              ...);

/* Copies the bytes. */
void fix_write(Arena *arena, Fix *fix, uint64_t offset, Span bytes);

/* The first with that code, or NULL. */
const Finding *findings_find(const FindingList *list, FindingCode code);

size_t findings_count(const FindingList *list, Severity severity);

/* Something true and harmless, for `info`: "Density", "enhanced". */
typedef struct Fact {
    const char *name;
    const char *value; /* safe to show; may run over several lines */
} Fact;

typedef VEC(Fact) FactList;

PRINTF_LIKE(4, 5)
void fact_add(Arena *arena, FactList *list, const char *name, const char *format, ...);

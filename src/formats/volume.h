/*
 * A volume: any of our file systems, in one spelling.
 *
 * It is an array of *units* (sectors or blocks, numbered as its DOS numbers them), a list of
 * entries, and perhaps a map of which units are in use. An entry either starts a *chain*, which
 * the driver's `link` continues, or *lists* its units. A driver only translates. It follows no
 * chain and compares no file with another or with the map: src/analyze does that, once.
 */
#pragma once

#include "content/content.h"
#include "formats/disk.h"

#define UNKNOWN UINT32_MAX

enum {
    VOLUME_MAX_UNIT_SIZE = 16384,
};

typedef VEC(uint32_t) UnitList;

typedef enum EntryFlag {
    ENTRY_DELETED = 1 << 0,
    ENTRY_DIRECTORY = 1 << 1,
    ENTRY_CHAINED = 1 << 2,     /* `first` starts a chain; otherwise `units` lists them */
    ENTRY_BAD_NAME = 1 << 3,    /* the DOS would not accept the name */
    ENTRY_PINNED = 1 << 4,      /* a boot or system file, which must not move */
    ENTRY_DECORATIVE = 1 << 5,  /* shown in the listing, but owns nothing */
    ENTRY_IN_SYSTEM = 1 << 6,   /* may rightly lie in the system area */
    ENTRY_HOLDS_BAD = 1 << 7,   /* keeps bad units out of use, so they are no damage to it */
    ENTRY_CONTIGUOUS = 1 << 8,  /* the DOS can only keep its units in one run */
    ENTRY_UNORDERED = 1 << 9,   /* deleted, and its slot says nothing of when it was written */
    ENTRY_AMBIGUOUS = 1 << 10,  /* deleted, and put together from parts that might not match */
    ENTRY_OPEN_ENDED = 1 << 11, /* deleted, and may have been longer than what is left says */
    ENTRY_ORPHAN = 1 << 12, /* with DELETED: found in a directory that the tree no longer reaches */
} EntryFlag;

typedef struct Entry {
    const char *name; /* from name_escape; a driver may put a folder of its own in front */
    uint32_t parent; /* index of its directory's entry, which comes earlier; NO_ENTRY at the root */
    uint32_t slot;   /* its place in that directory, in the order in which the DOS fills it */
    uint32_t flags;

    uint32_t first;      /* of a chain; NO_UNIT if the file rightly owns none */
    UnitList units;      /* of a list, as recorded, even out of range; NO_UNIT is a hole */
    uint32_t index_unit; /* holds the list itself; or NO_UNIT */

    uint32_t size;       /* in bytes, as stated; or UNKNOWN */
    uint32_t unit_count; /* as stated apart from the size; or UNKNOWN */
    uint32_t tag;        /* the number that its units should carry; or UNKNOWN */

    const char *attributes; /* for listings: "locked"; or NULL */
    const char *date;       /* ISO 8601, or NULL */
    ZxHeader zx;
    const void *detail; /* the driver's own */
} Entry;

typedef VEC(Entry) EntryList;

typedef enum LinkKind {
    LINK_NEXT,
    LINK_END,
    LINK_FREE,       /* the unit is not part of any chain */
    LINK_INVALID,    /* what stands there is no link */
    LINK_UNREADABLE, /* the sector that holds the link is missing */
} LinkKind;

/* What a unit's link says. */
typedef struct Link {
    LinkKind kind;
    uint32_t next;  /* with LINK_NEXT; not checked against the volume */
    uint32_t bytes; /* of the file in this unit, from its start; at most `payload` */
    uint32_t tag;   /* the file number that it carries; or UNKNOWN */
} Link;

typedef enum UnitRole {
    UNIT_DATA,
    UNIT_SYSTEM,  /* boot sectors, the map, the root directory */
    UNIT_OUTSIDE, /* never used by the DOS, or not on the disk at all */
} UnitRole;

typedef enum Allocation {
    ALLOCATION_UNRECORDED, /* there is no map, or it cannot be read here */
    ALLOCATION_FREE,
    ALLOCATION_USED,
    ALLOCATION_FENCED, /* marked bad */
} Allocation;

typedef enum AllocationRule {
    RULE_LOWEST_FREE,
    RULE_FIRST_RUN, /* the lowest run that is long enough; failing that, the lowest free units */
    RULE_APPEND,    /* after the last file; the space of a deleted file is not reused */
} AllocationRule;

typedef enum Checksum {
    CHECKSUM_ABSENT,
    CHECKSUM_MATCHES,
    CHECKSUM_DIFFERS,
} Checksum;

/* What a file should be from now on: see Driver.put_file. */
typedef struct Placement {
    const Entry *entry; /* to rewrite, or to bring back if deleted; NULL makes a new one */
    const char *name;   /* "STEM.TYPE" in ASCII, which the driver cuts to fit; NULL keeps it */
    uint32_t parent;    /* of a new entry */
    bool directory;     /* of a new entry; the driver lays it out empty */
    bool spare_deleted; /* a new entry takes a deleted file's slot only if there is no other */
    UnitList units;
    uint32_t index_unit; /* a spare unit, in case the list needs one; or NO_UNIT */
    uint32_t size;
    const uint32_t *bytes; /* for each unit; NULL means all are full but the last */
} Placement;

/* One decoded part of a unit, for the sector view. */
typedef struct Field {
    uint32_t offset, size;
    const char *name, *value;
    uint32_t leads_to; /* a unit, or NO_UNIT */
} Field;

typedef VEC(Field) FieldList;

typedef struct Volume Volume;

typedef struct Driver {
    const char *unit_noun; /* "sector", "block" */
    const char *map_noun;  /* "FAT", "VTOC"; NULL if no map is recorded */
    Platform platform;
    Charset charset;
    AllocationRule rule;
    bool links_in_units;   /* so they outlive an erase; otherwise the links are the map */
    bool names_may_repeat; /* two files of one name are then only worth a note */
    bool unconfirmed;      /* our rules for it have met no real disk */

    /* Fills in the loaded part of the volume, from what the disk holds now. */
    void (*load)(Volume *volume);

    /* The bytes of a unit from `offset` up to the end of that sector or of the unit. */
    Stretch (*stretch)(const Volume *volume, uint32_t unit, uint32_t offset);

    /* `what` receives the name of a system area: "the directory". */
    UnitRole (*role)(const Volume *volume, uint32_t unit, const char **what);

    /* NULL if no map is recorded. */
    Allocation (*allocation)(const Volume *volume, uint32_t unit);

    /* NULL if nothing is chained. `entry` may be NULL, for a unit of no known file. */
    Link (*link)(const Volume *volume, const Entry *entry, uint32_t unit);

    /* NULL if entries hold none. */
    Checksum (*checksum)(const Entry *entry, Span content);

    void (*describe)(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields);

    /* A flat disk's tracks, where `geometry` cannot tell them. Otherwise NULL. */
    Disk *(*lay_tracks)(const Volume *volume, Arena *arena);

    /*
     * The rest write to a volume on a draft. Several may be called before it is loaded again, so
     * they go by the disk's bytes and not by the loaded part. They return false when the DOS has
     * no way to say the thing, or no room; the caller then reverts the draft.
     */

    /* Writes the entry and any links, marks the units used and keeps the counts. Changes no
     * payload byte, frees nothing, and leaves alone what is already right. */
    bool (*put_file)(const Volume *volume, const Placement *placement);

    /* Marks the entry deleted as the DOS would, but frees nothing. */
    bool (*erase_entry)(const Volume *volume, const Entry *entry);

    /* Keeps the counts too. NULL if no map is recorded. */
    bool (*set_allocation)(const Volume *volume, uint32_t unit, Allocation allocation);

    /* Writes a map, or a root directory, with nothing in it. NULL if it cannot be lost. */
    bool (*blank_map)(const Volume *volume);
    bool (*blank_directory)(const Volume *volume);
} Driver;

struct Volume {
    /* Settled by the probe. */
    Arena *arena;
    const Driver *driver;
    const Disk *disk;
    uint32_t index;         /* that --volume takes; the probe's caller numbers them */
    const char *filesystem; /* permanent: "mdos", "atari-dos2" */
    const char *title;      /* "Atari DOS 2.5" */
    const char *evidence;   /* why it is taken for that */
    Geometry geometry;      /* sector_size is 0 if it has none */
    uint32_t unit_count;
    uint32_t spare_units; /* readable beyond unit_count: the disk is larger than its format */
    uint32_t unit_size;
    uint32_t payload;   /* bytes of a file that fit in a unit */
    bool inverted;      /* the store holds the complement of each byte */
    bool unsettled;     /* another reading gives other files, so nothing may be written */
    const void *layout; /* the driver's own */

    /* Filled in by `load`. */
    const char *label;
    EntryList entries;   /* live and deleted */
    uint32_t root_unit;  /* the first of the root directory, for telling a cycle; or NO_UNIT */
    bool map_lost;       /* blank or destroyed; `allocation` then says UNRECORDED */
    bool directory_lost; /* destroyed; or blank, though the disk shows that it held files */
    bool write_protected;
    FactList facts;
    FindingList findings; /* only what needs the format's own knowledge */
};

/* A loaded copy of a probed or loaded volume, on its own disk or on a draft of it. */
NEVER_NULL Volume *volume_load(Arena *arena, const Volume *probed, const Disk *disk);

/* Adds an entry at the root with every optional field unset. Holds until the next one. */
NEVER_NULL Entry *volume_add_entry(Volume *volume, const char *name, uint32_t slot, uint32_t flags);

/* Fills `unit_size` bytes, with zeros for missing ones, and returns the worst state among them. */
SectorState volume_read(const Volume *volume, uint32_t unit, uint8_t *out);
SectorState volume_unit_state(const Volume *volume, uint32_t unit);

/* For a volume on a draft. */
bool volume_write(const Volume *volume, uint32_t unit, uint32_t offset, Span bytes);

/* Adds to a fix what volume_write would do. */
bool volume_fix_write(const Volume *volume, Fix *fix, uint32_t unit, uint32_t offset, Span bytes);

UnitRole volume_role(const Volume *volume, uint32_t unit);
Allocation volume_allocation(const Volume *volume, uint32_t unit);

PRINTF_LIKE(6, 7)
NEVER_NULL Field *field_add(Arena *arena, FieldList *fields, uint32_t offset, uint32_t size,
                            const char *name, const char *format, ...);

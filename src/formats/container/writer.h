/* Writes disks as image files, and says what each container could not hold. */
#pragma once

#include "formats/container/container.h"

typedef enum Loss {
    LOSS_MISSING,
    LOSS_BAD_DATA,
    LOSS_CORRECTED,
    LOSS_CORRECTED_AS_BAD,
    LOSS_WEAK_READS,
    LOSS_DELETED_MARK,
    LOSS_SHORT,
    LOSS_BAD_ID,
    LOSS_NO_PLACE,
    LOSS_BOOT_TAIL,
    LOSS_KINDS,
} Loss;

/* How many sectors met each fate. */
typedef struct Losses {
    size_t counts[LOSS_KINDS];
} Losses;

/* One for each kind of loss. `container` is the target, for people: "IMD". */
StringList losses_describe(Arena *arena, const Losses *losses, const char *container);

/* Whether bytes that cannot be trusted will pass for good ones. */
bool losses_hide_damage(const Losses *losses);

/* These two take a tracked disk and write its physical tracks. Extended DSK may have no room. */
bool edsk_write(Arena *arena, const Disk *disk, Span *out, Losses *losses, Error *error);
Span imd_write(Arena *arena, const Disk *disk, Losses *losses);

/* How to put tracks into one run of bytes: cylinder by cylinder, each track in order of ID. */
typedef struct Flattening {
    const Geometry *geometry; /* the format of every track; NULL takes the commonest on the disk */
    bool pad_boot_tracks;     /* those of another format take as much room as the rest */
    bool back_reversed;       /* as an XF551 goes: all of side 0, then side 1 from its end */
    bool invert;
    uint8_t filler; /* for missing bytes */
} Flattening;

/* A flat disk in a store of its own, whose geometry gives only the commonest sector size. */
NEVER_NULL Disk *flatten_tracks(Arena *arena, const Disk *disk, const Flattening *how,
                                Losses *losses);

/* A flat disk's sectors with all of them at full size, as XFD has them. */
Span flat_write_raw(Arena *arena, const Disk *flat, const Geometry *geometry);

/* From such bytes. `short_boot` keeps only 128 bytes of sectors 1 to 3, as Atari's drives do. */
bool flat_write_atr(Arena *arena, Span sectors, uint32_t sector_size, bool short_boot, Span *out,
                    Losses *losses, Error *error);

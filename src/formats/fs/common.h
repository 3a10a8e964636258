/* Small things that several drivers need. */
#pragma once

#include "formats/volume.h"

typedef struct NameParts {
    Span stem, type;
} NameParts;

/* A placement's name, parted at its last dot. */
NameParts fs_split_name(const char *name);

/* Fills a field with as much of the text as fits, then with spaces. */
void fs_put_padded(uint8_t *field, size_t size, Span text);

bool fs_is_one_run(UnitList units);

/* Logical cylinders of a tracked disk, without the unformatted ones that a dump may end in. */
uint32_t fs_formatted_cylinders(const Disk *disk);

/* Whether the format has such a sector. Several tracks are asked, since one may be damaged. */
bool fs_format_has_sector(const Disk *disk, uint32_t head, uint32_t id, uint32_t size);

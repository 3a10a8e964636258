/* The volume table of contents: a header and a bitmap in which 1 means free. */
#pragma once

#include "formats/fs/atari/layout.h"

typedef struct VtocHeader {
    uint32_t code, total, free;
} VtocHeader;

VtocHeader vtoc_header(const Volume *volume);

/* Whether sector 360 could be a VTOC at all: by its header, or else by its bitmap. */
bool vtoc_survives(const Volume *volume);

Allocation vtoc_allocation(const Volume *volume, uint32_t sector);
bool vtoc_set_allocation(const Volume *volume, uint32_t sector, Allocation allocation);
bool vtoc_blank(const Volume *volume);

/* Adds findings about the header and the counts. */
void vtoc_check(Volume *volume);

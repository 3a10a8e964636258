/* UDI: whole tracks as a controller's Read Track gives them, with their address marks flagged. */
#pragma once

#include "formats/disk.h"

/* What ends the file, over all that comes before. It is not quite CRC-32. */
uint32_t udi_checksum(Span bytes);

/* The file with a draft's changes, and the CRCs and the checksum to match. */
Span udi_rewrite(Arena *arena, Span file, const Disk *draft);

#include "builder/tangle.h"

#include <stdio.h>

#include "builder/atari.h"
#include "formats/fs/atari/slot.h"

enum {
    SECTOR_SIZE = ATARI_SHORT_SECTOR,
    PAYLOAD = SECTOR_SIZE - TRAILER_SIZE,
    SECTORS_FOR_DIRECTORY = 128,
    BRANCHES = 8,
};

typedef struct Tangler {
    uint8_t *file;
    Tangle tangle;
    uint32_t sectors, directories;
    uint32_t next_file; /* its first sector */
} Tangler;

/* They lie one after another, from the root. */
static uint32_t directory_sector(uint32_t number)
{
    return ATARI_ROOT + number * ATARI_DIRECTORY_SECTORS;
}

static void put_slot(uint8_t *slot, uint8_t flags, uint32_t count, uint32_t first)
{
    char name[SLOT_NAME_SIZE + 1];
    snprintf(name, sizeof name, "%c%-10u", flags == FLAG_DIRECTORY ? 'D' : 'F', first);
    slot[SLOT_FLAGS] = flags;
    put_le16(slot + SLOT_COUNT, count);
    put_le16(slot + SLOT_FIRST, first);
    memcpy(slot + SLOT_NAME, name, SLOT_NAME_SIZE);
}

static void put_data(const Tangler *tangler, uint32_t sector, uint32_t next)
{
    uint8_t *data = tangler->file + atari_offset(sector, SECTOR_SIZE);
    snprintf((char *)data, PAYLOAD, "This is sector %u.", sector);
    data[PAYLOAD] = (uint8_t)(next >> 8);
    data[PAYLOAD + 1] = (uint8_t)next;
    data[PAYLOAD + 2] = PAYLOAD;
}

static void fill_directory(Tangler *tangler, uint32_t number)
{
    const uint32_t branches = tangler->tangle == TANGLE_DEPTH ? 1 : BRANCHES;
    uint8_t *slot = tangler->file + atari_offset(directory_sector(number), SECTOR_SIZE);
    for (uint32_t i = 0; i < SLOTS_IN_DIRECTORY; i++, slot += SLOT_SIZE) {
        const uint32_t child = number * branches + 1 + i;
        if (i < branches && child < tangler->directories) {
            put_slot(slot, FLAG_DIRECTORY, ATARI_DIRECTORY_SECTORS, directory_sector(child));
        } else if (i == branches && number && tangler->tangle == TANGLE_CYCLES) {
            put_slot(slot, FLAG_DIRECTORY, ATARI_DIRECTORY_SECTORS,
                     directory_sector((number - 1) / branches));
        } else {
            const uint32_t first = tangler->next_file++;
            const uint32_t count =
                tangler->tangle == TANGLE_COLLISIONS ? tangler->sectors + 1 - first : 1;
            put_slot(slot, FLAG_IN_USE | FLAG_DOS2 | FLAG_WIDE, count, first);
            put_data(tangler, first, 0);
        }
    }
}

Span tangle_mydos(Arena *arena, Tangle tangle, uint32_t sectors)
{
    const Span blank = atari_blank(arena, ATARI_MYDOS, sectors, SECTOR_SIZE);
    const uint32_t directories = sectors / SECTORS_FOR_DIRECTORY;
    const uint32_t first_data = directory_sector(directories);
    Tangler tangler = {arena_copy(arena, blank.data, blank.size), tangle, sectors, directories,
                       first_data};
    for (uint32_t number = 0; number < directories; number++)
        fill_directory(&tangler, number);
    const uint32_t end = tangle == TANGLE_COLLISIONS ? sectors + 1 : tangler.next_file;
    for (uint32_t sector = first_data; tangle == TANGLE_COLLISIONS && sector < end; sector++)
        put_data(&tangler, sector, sector < sectors ? sector + 1 : 0);

    const Builder *builder = builder_start(arena, (Span){tangler.file, blank.size}, NULL);
    const Volume *volume = builder->survey->volume;
    for (uint32_t sector = directory_sector(1); sector < end; sector++)
        volume->driver->set_allocation(volume, sector, ALLOCATION_USED);
    return builder_bytes(builder);
}

/*
 * Looks for a format that is in no table. Each geometry that the medium allows is crossed with the
 * side orders and both polarities; wherever a track then opens like a directory, each skew is
 * tried, and the entries tell the block size, the pointer width and the directory's length.
 */
#include "formats/fs/cpm/detect.h"

enum {
    MAX_BOOT_TRACKS = 8,
    MAX_FLOPPY_BYTES = 3 << 20,
    MAX_TRACKLESS_STARTS = 4,
    TRACKLESS_SECTORS = 32,
    FLOPPY_BOOT_BYTES = 40 << 10,
    HARD_DISK_BOOT_BYTES = 256 << 10,
    FLOPPY_SLOTS = 512,
    SLOTS_READ_AHEAD = 16,
    ENOUGH_ENTRIES = 6,
    ENOUGH_TELLING_ENTRIES = 3,
    MAX_BLOCKINGS = 25, /* 15 with byte pointers and 10 with words */
    MAX_READINGS = 4000,
    WORK_LIMIT = 5000000, /* slots looked at, which keeps any input well under a second */
};

typedef struct Search {
    CpmDetection *detection;
    const Disk *disk;
    CpmDirectory directory; /* read as far as it has been needed */
    uint32_t room, work;
    VEC(Geometry) geometries;
    CpmReading bar; /* the table's best, if its directory leaves only the order of sectors open */
} Search;

/* How a directory entry is to be understood. */
typedef struct Blocking {
    uint32_t block_size, pointer_size, extents;
} Blocking;

typedef struct Blockings {
    Blocking items[MAX_BLOCKINGS];
    size_t count;
} Blockings;

static void set_blocking(CpmFormat *format, Blocking blocking)
{
    format->block_size = blocking.block_size;
    format->pointer_size = blocking.pointer_size;
    format->extents = blocking.extents;
    format->blocks = 0;
    cpm_format_complete(format);
}

/* With an entry in it, and at most one slot of junk in four. */
static bool is_directory_record(const Search *search, const CpmFormat *format, uint64_t position)
{
    CpmSlot slots[CPM_SLOTS_IN_RECORD];
    cpm_copy(format, search->disk, position, (uint8_t *)slots, sizeof slots);
    uint32_t entries = 0;
    uint32_t junk = 0;
    for (uint32_t i = 0; i < CPM_SLOTS_IN_RECORD; i++) {
        const CpmSlotKind kind = cpm_slot_kind(&slots[i], i);
        const bool is_file = cpm_kind_is_entry(kind);
        const bool named = is_file && cpm_name_is_printable(&slots[i]);
        entries += (named && slots[i].ex <= CPM_EX_MASK) || kind == SLOT_LABEL;
        junk += kind == SLOT_JUNK || (is_file && !named);
    }
    return entries && junk <= 1;
}

static void read_slots(Search *search, const CpmFormat *format, uint32_t count)
{
    CpmDirectory *directory = &search->directory;
    if (count <= directory->count)
        return;
    const uint32_t start = directory->count;
    cpm_copy(format, search->disk, start * CPM_SLOT_SIZE, (uint8_t *)&directory->slots[start],
             (count - start) * CPM_SLOT_SIZE);
    for (uint32_t i = start; i < count; i++)
        directory->kinds[i] = cpm_slot_kind(&directory->slots[i], i);
    directory->count = count;
}

/* What one block of a would-be directory holds. */
typedef struct Census {
    uint32_t sound, wrong, junk;
    uint32_t lowest; /* block that a sound entry starts in */
} Census;

static Census take_census(Search *search, const CpmFormat *format, uint32_t start, uint32_t end)
{
    Census census = {.lowest = UNKNOWN};
    for (uint32_t i = start; i < end && census.junk <= (end - start) / 2; i++) {
        read_slots(search, format, MIN(end, (i / SLOTS_READ_AHEAD + 1) * SLOTS_READ_AHEAD));
        search->work++;
        const CpmSlot *slot = &search->directory.slots[i];
        const CpmSlotKind kind = search->directory.kinds[i];
        census.junk += kind == SLOT_JUNK || kind == SLOT_ZEROS;
        if (!cpm_kind_is_entry(kind))
            continue;
        const CpmSlotFit fit = cpm_slot_fit(slot, format);
        census.wrong += fit == FIT_WRONG && kind == SLOT_FILE;
        if (fit == FIT_SOUND && cpm_name_is_printable(slot)) {
            census.sound++;
            census.lowest = MIN(census.lowest, cpm_slot_block(slot, format, 0));
        }
    }
    return census;
}

/* Up to the lowest block of any file, or to a block that plainly holds data. 0 if nothing fits. */
static uint32_t measure_directory(Search *search, CpmFormat format)
{
    const uint32_t per_block = format.block_size / CPM_SLOT_SIZE;
    uint32_t limit = MIN(CPM_MAX_DIRECTORY_BLOCKS, search->room / per_block);
    uint32_t blocks = 0;
    for (; blocks < limit; blocks++) {
        format.slots = (blocks + 1) * per_block;
        const Census census = take_census(search, &format, blocks * per_block, format.slots);
        if (census.sound ? census.junk > per_block / 2 : blocks == 0 || census.junk > per_block / 4)
            break;
        limit = MIN(limit, census.lowest);
    }
    return blocks * per_block;
}

/* With no table behind it, a reading needs entries that could hardly be anything else. */
static bool is_credible(const CpmFit *fit)
{
    const uint32_t sound = cpm_fit_sound(fit);
    if (sound >= ENOUGH_ENTRIES)
        return sound > 2 * fit->wrong;
    return sound > fit->wrong && fit->junk < sound && fit->free >= 2 * CPM_SLOTS_IN_RECORD;
}

/* `searched` is false unless the directory is credible. */
static CpmReading read_with(Search *search, CpmFormat format, Blocking blocking)
{
    set_blocking(&format, blocking);
    format.slots = measure_directory(search, format);
    format.reserved_blocks = cpm_directory_blocks(&format);
    if (!format.slots)
        return (CpmReading){0};
    CpmDirectory directory = search->directory;
    directory.format = &format;
    directory.count = format.slots;
    const CpmFit fit = cpm_fit(&directory);
    const bool below_bar = search->bar.fit.telling && fit.score < search->bar.fit.score;
    return (CpmReading){.format = format, .searched = is_credible(&fit) && !below_bar, .fit = fit};
}

/* Small files fit several block sizes, so each size gives a reading for content to judge. */
static void try_layout(Search *search, const CpmFormat *format, const Blockings *blockings)
{
    CpmReadingList *readings = &search->detection->readings;
    const size_t first = readings->count;
    search->directory.count = 0;
    for (size_t i = 0; i < blockings->count && search->work < WORK_LIMIT && first < MAX_READINGS;
         i++) {
        const Blocking blocking = blockings->items[i];
        CpmReading *last = readings->count > first ? VEC_LAST(readings) : NULL;
        if (last && last->format.block_size != blocking.block_size)
            last = NULL;
        if (last && last->fit.wrong + last->fit.strained + last->fit.headless == 0)
            continue;
        const CpmReading reading = read_with(search, *format, blocking);
        if (reading.searched && !last)
            VEC_PUSH(search->detection->arena, readings, reading);
        else if (reading.searched && reading.fit.score > last->fit.score)
            *last = reading;
    }
}

/* What CP/M's own rules give comes first in each block size, and so wins a tie. */
static Blockings list_blockings(CpmFormat format)
{
    Blockings all = {0};
    for (format.block_size = CPM_MIN_BLOCK_SIZE; format.block_size <= CPM_MAX_BLOCK_SIZE;
         format.block_size *= 2) {
        format.blocks = cpm_usual_blocks(&format);
        const uint32_t usual = cpm_usual_pointer_size(&format);
        for (uint32_t attempt = 0; attempt < 2; attempt++) {
            format.pointer_size = attempt == 0 ? usual : 3 - usual;
            for (uint32_t extents = cpm_usual_extents(&format); extents; extents /= 2)
                all.items[all.count++] =
                    (Blocking){format.block_size, format.pointer_size, extents};
        }
    }
    return all;
}

/* The first sector is the same under every skew, so it can rule out most of them once for all. */
static Blockings choose_blockings(Search *search, CpmFormat format)
{
    const CpmFormat *bar = &search->bar.format;
    if (search->bar.fit.telling)
        return (Blockings){{{bar->block_size, bar->pointer_size, bar->extents}}, 1};
    const Blockings all = list_blockings(format);
    Blockings chosen = {0};
    search->directory.count = 0;
    for (size_t i = 0; i < all.count; i++) {
        set_blocking(&format, all.items[i]);
        const Census census = take_census(search, &format, 0, format.sector_size / CPM_SLOT_SIZE);
        if (census.sound > census.wrong)
            chosen.items[chosen.count++] = all.items[i];
    }
    return chosen.count ? chosen : all;
}

static void try_boot_tracks(Search *search, CpmFormat format)
{
    const uint32_t skews = format.sectors <= CPM_MAX_SKEWED_SECTORS ? MAX(format.sectors, 2) : 2;
    for (uint32_t track = 0; track <= MAX_BOOT_TRACKS && track < format.tracks; track++) {
        format.boot_sectors = track * format.sectors;
        format.skew = 0;
        if (!is_directory_record(search, &format, 0) &&
            !is_directory_record(search, &format, CPM_RECORD))
            continue;
        const Blockings blockings = choose_blockings(search, format);
        for (uint32_t skew = 1; skew < skews; skew++) {
            format.skew = skew > 1 ? skew : 0;
            try_layout(search, &format, &blockings);
        }
    }
}

static void try_sides(Search *search, CpmFormat format)
{
    if (format.heads == 1) {
        try_boot_tracks(search, format);
        return;
    }
    for (format.first_head = 0; format.first_head < 2; format.first_head++)
        for (format.order = SIDES_ALTERNATE; format.order <= SIDES_OUT_BACK; format.order++)
            try_boot_tracks(search, format);
    if (!search->disk->tracks) {
        format.first_head = 0;
        format.order = SIDES_ALTERNATE;
        format.dump = DUMP_SIDES;
        try_boot_tracks(search, format);
    }
}

static CpmFormat format_of(const Search *search, Geometry geometry)
{
    CpmFormat format = cpm_format_new("found");
    format.sector_size = geometry.sector_size;
    format.sectors = geometry.sectors;
    format.heads = geometry.sides;
    format.tracks = geometry.cylinders * geometry.sides;
    format.first_id[0] = format.first_id[1] = geometry.first_id;
    format.dump = search->disk->tracks ? DUMP_UNSTATED : DUMP_CYLINDERS;
    return format;
}

static const uint32_t usual_cylinders[] = {40, 80, 77, 35, 70};

/* Copiers format a few cylinders too many, which would spoil any order that turns at the last. */
static void try_shape(Search *search, const CpmShape *shape, const CpmShape *back, bool inverted)
{
    CpmFormat format =
        format_of(search, (Geometry){shape->cylinders, back ? 2 : 1, shape->sectors,
                                     shape->sector_size, (uint8_t)shape->first_id, BOOT_FULL});
    format.inverted = inverted;
    format.first_head = shape->head;
    if (back)
        format.first_id[back->head] = back->first_id;
    for (size_t i = 0; i < COUNT_OF(usual_cylinders); i++) {
        CpmFormat trimmed = format;
        trimmed.tracks = usual_cylinders[i] * format.heads;
        if (shape->cylinders - usual_cylinders[i] - 1 < CPM_SPARE_CYLINDERS &&
            shape->cylinders != 80)
            try_sides(search, trimmed);
    }
    try_sides(search, format);
}

static void search_tracked(Search *search, bool inverted)
{
    const CpmMedium *medium = &search->detection->medium;
    if (!medium->shapes.count)
        return;
    const CpmShape *shape = &medium->shapes.items[0];
    if (shape->sector_size < CPM_RECORD || shape->sector_size > CPM_MAX_BLOCK_SIZE ||
        shape->sector_size & (shape->sector_size - 1))
        return;
    const CpmShape *back =
        cpm_medium_shape(medium, !shape->head, shape->sectors, shape->sector_size);
    if (back)
        try_shape(search, shape, back, inverted);
    /* A one-sided format may lie on a disk that was once formatted on both. */
    try_shape(search, back && back->head == 0 ? back : shape, NULL, inverted);
}

static void add_geometry(Search *search, Geometry geometry)
{
    for (size_t i = 0; i < search->geometries.count; i++) {
        const Geometry *known = &search->geometries.items[i];
        if (known->cylinders == geometry.cylinders && known->sides == geometry.sides &&
            known->sectors == geometry.sectors && known->sector_size == geometry.sector_size)
            return;
    }
    VEC_PUSH(search->detection->arena, &search->geometries, geometry);
}

/* Each usual track whose multiples come within `slack` of the file's size. */
static void add_geometries(Search *search, uint64_t below, uint64_t above)
{
    static const struct {
        uint32_t size, least, most;
    } tracks[] = {{512, 8, 21}, {1024, 4, 11}, {256, 8, 36}, {128, 16, 58}};
    const uint64_t size = search->disk->size;
    for (size_t t = 0; t < COUNT_OF(tracks); t++) {
        for (size_t c = 0; c < 2 * COUNT_OF(usual_cylinders); c++) {
            Geometry geometry = {usual_cylinders[c / 2], 2 - c % 2, 0,
                                 tracks[t].size,         1,         BOOT_FULL};
            const uint64_t column = geometry.cylinders * geometry.sides * geometry.sector_size;
            geometry.sectors = (uint32_t)((size + below) / column);
            if (geometry.sectors >= tracks[t].least && geometry.sectors <= tracks[t].most &&
                size <= geometry.sectors * column + above)
                add_geometry(search, geometry);
        }
    }
}

static void list_geometries(Search *search)
{
    const CpmReadingList *readings = &search->detection->readings;
    const uint64_t size = search->disk->size;
    if (size > MAX_FLOPPY_BYTES)
        return;
    add_geometries(search, CPM_SPARE_BYTES, CPM_SPARE_BYTES);
    /* A file of no usual size has lost its tail or gained a few cylinders. */
    if (!search->geometries.count)
        add_geometries(search, size / 32, size / 16);
    for (size_t i = 0; i < readings->count; i++) {
        const CpmFormat *known = &readings->items[i].format;
        if (known->sectors <= CPM_MAX_SKEWED_SECTORS && !known->offset)
            add_geometry(search, (Geometry){cpm_cylinders(known), known->heads, known->sectors,
                                            known->sector_size, 1, BOOT_FULL});
    }
}

/* With no skew and the sides in order, the geometry does not matter: only where the start is. */
static void search_trackless(Search *search, bool inverted)
{
    const uint64_t size = search->disk->size;
    const uint64_t end =
        MIN(size, size > MAX_FLOPPY_BYTES ? HARD_DISK_BOOT_BYTES : FLOPPY_BOOT_BYTES);
    const uint32_t tracks = (uint32_t)divide_up(size, TRACKLESS_SECTORS * CPM_RECORD);
    CpmFormat format =
        format_of(search, (Geometry){tracks, 1, TRACKLESS_SECTORS, CPM_RECORD, 1, BOOT_FULL});
    format.inverted = inverted;
    format.trackless = true;
    uint32_t starts = 0;
    bool inside = false;
    for (; format.boot_sectors * CPM_RECORD <= end && starts < MAX_TRACKLESS_STARTS;
         format.boot_sectors++) {
        const bool was_inside = inside;
        inside = is_directory_record(search, &format, 0);
        if (inside && !was_inside) {
            const Blockings blockings = choose_blockings(search, format);
            try_layout(search, &format, &blockings);
            starts++;
        }
    }
}

static void search_flat(Search *search, bool inverted)
{
    search_trackless(search, inverted);
    for (size_t i = 0; i < search->geometries.count; i++) {
        CpmFormat format = format_of(search, search->geometries.items[i]);
        format.inverted = inverted;
        try_sides(search, format);
        /* What is left over may be a header and not a tail. */
        format.offset = search->disk->size - MIN(search->disk->size, cpm_raw_size(&format));
        if (format.offset && format.offset <= CPM_SPARE_BYTES && format.offset % CPM_RECORD == 0)
            try_sides(search, format);
    }
}

static CpmReading find_bar(const CpmReadingList *readings)
{
    CpmReading bar = {0};
    for (size_t i = 0; i < readings->count; i++) {
        const CpmFit *fit = &readings->items[i].fit;
        if (fit->telling >= ENOUGH_TELLING_ENTRIES && fit->wrong == 0 && fit->score > bar.fit.score)
            bar = readings->items[i];
    }
    return bar;
}

void cpm_search(CpmDetection *detection)
{
    const Disk *disk = detection->medium.disk;
    const uint32_t room = disk->store.size > MAX_FLOPPY_BYTES ? CPM_MAX_SLOTS : FLOPPY_SLOTS;
    Search search = {.detection = detection,
                     .disk = disk,
                     .directory = {.slots = ARENA_ARRAY(detection->arena, CpmSlot, room),
                                   .kinds = ARENA_ARRAY(detection->arena, CpmSlotKind, room)},
                     .room = room,
                     .bar = find_bar(&detection->readings)};
    if (!disk->tracks)
        list_geometries(&search);
    for (int inverted = 0; inverted < 2; inverted++)
        (disk->tracks ? search_tracked : search_flat)(&search, inverted);
}

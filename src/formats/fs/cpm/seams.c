#include "formats/fs/cpm/seams.h"

#include <math.h>

#include "base/hash.h"
#include "formats/fs/cpm/fit.h"

enum {
    STRING_SIZE = 4,
    MAX_LEARNED_BYTES = 1 << 20,
    BITS_PER_STRING = 16,
    MAX_RECORDS = 16384, /* that one reading is judged by */
    MAX_RECORDS_IN_SLOT = 512,
    MAX_BLANKS_IN_SLOT = 10,
    SAMPLED_SECTORS = 2048,
    LEAST_MARGIN = 10,
};

struct CpmVocabulary {
    const Disk *disk;
    uint8_t *bits; /* by hash */
    uint32_t shift;
    size_t learned;
    uint8_t
        *neighbours; /* 1 + the points of the seam before each record of the store, once known */
    size_t neighbour_count;
};

static uint32_t hash_string(const CpmVocabulary *vocabulary, const uint8_t *string)
{
    uint32_t word;
    memcpy(&word, string, STRING_SIZE);
    return word * UINT32_C(0x9E3779B1) >> vocabulary->shift;
}

static bool is_uniform(const uint8_t *record)
{
    return record[0] == record[CPM_RECORD - 1] && span_is_all((Span){record, CPM_RECORD}, *record);
}

static void learn(CpmVocabulary *vocabulary, Span bytes)
{
    for (; bytes.size >= CPM_RECORD && vocabulary->learned < MAX_LEARNED_BYTES;
         bytes = span_from(bytes, CPM_RECORD)) {
        if (is_uniform(bytes.data))
            continue;
        vocabulary->learned += CPM_RECORD;
        const CpmVocabulary local = *vocabulary; /* which the writes below cannot alias */
        for (size_t at = 0; at + STRING_SIZE <= CPM_RECORD; at++) {
            const uint32_t hash = hash_string(&local, bytes.data + at);
            local.bits[hash / 8] |= (uint8_t)(1U << hash % 8);
        }
    }
}

CpmVocabulary *cpm_vocabulary(Arena *arena, const Disk *disk)
{
    const uint64_t strings = MIN(disk->store.size, MAX_LEARNED_BYTES);
    uint32_t width = 16;
    while (UINT64_C(1) << width < strings * BITS_PER_STRING)
        width++;
    CpmVocabulary *vocabulary = ARENA_NEW(arena, CpmVocabulary);
    *vocabulary = (CpmVocabulary){
        .disk = disk, .bits = arena_array(arena, (1U << width) / 8, 1), .shift = 32 - width};
    vocabulary->neighbour_count = MIN(disk->store.size / CPM_RECORD, MAX_RECORDS);
    vocabulary->neighbours = arena_array(arena, vocabulary->neighbour_count, 1);
    if (!disk->tracks)
        learn(vocabulary, span_sub(disk->store, disk->start, disk->size));
    for (uint32_t t = 0; disk->tracks && t < disk->cylinders * 2; t++) {
        for (size_t i = 0; i < disk->tracks[t].sectors.count; i++) {
            const Sector *sector = &disk->tracks[t].sectors.items[i];
            learn(vocabulary, disk_read_sector(disk, sector, sector->size).data);
        }
    }
    return vocabulary;
}

/* Three strings cross a seam. One alone may be a clash of hashes, and earns nothing. */
static uint32_t seam_points(const CpmVocabulary *vocabulary, const uint8_t *before,
                            const uint8_t *after)
{
    enum {
        REACH = STRING_SIZE - 1
    };
    uint8_t joint[2 * REACH];
    memcpy(joint, before + CPM_RECORD - REACH, REACH);
    memcpy(joint + REACH, after, REACH);
    uint32_t known = 0;
    for (size_t at = 0; at < REACH; at++) {
        const uint32_t hash = hash_string(vocabulary, joint + at);
        known += vocabulary->bits[hash / 8] >> hash % 8 & 1;
    }
    return known > 1 ? known : 0;
}

/* Most seams lie inside a sector, and so are the same for every reading. */
static uint32_t remembered_points(const CpmVocabulary *vocabulary, const uint8_t *before,
                                  const uint8_t *after, uint64_t offset)
{
    if (before + CPM_RECORD != after || offset / CPM_RECORD >= vocabulary->neighbour_count)
        return seam_points(vocabulary, before, after);
    uint8_t *known = &vocabulary->neighbours[offset / CPM_RECORD];
    if (!*known)
        *known = (uint8_t)(1 + seam_points(vocabulary, before, after));
    return *known - 1U;
}

int32_t cpm_seam_margin(uint32_t points, uint32_t other_points)
{
    return LEAST_MARGIN + (int32_t)(2 * sqrt((double)points + other_points));
}

size_t cpm_text_length(const uint8_t *record, const CpmFormat *format)
{
    size_t length = 0;
    for (; length < CPM_RECORD; length++) {
        const uint8_t byte = cpm_stored(format, record[length]);
        if ((byte < ' ' || byte > '~') && (byte < '\t' || byte > '\r'))
            break;
    }
    return length;
}

/* The reading of one slot's records. */
typedef struct Walk {
    const CpmVocabulary *vocabulary;
    const CpmFormat *format;
    CpmSeams *seams;
    const uint8_t *first, *last; /* records; NULL where they say nothing */
    uint64_t places;             /* a hash of where they lie in the store */
    uint32_t blanks;
} Walk;

static void mix(uint64_t *hash, uint64_t value)
{
    *hash = (*hash ^ value) * UINT64_C(0x100000001B3);
    *hash ^= *hash >> 29;
}

/* `number` counts records from the start of block 0. */
static void visit_record(Walk *walk, const Stretch *part, uint32_t at, uint32_t number,
                         bool new_track)
{
    CpmSeams *seams = walk->seams;
    const uint8_t *record = span_has(part->data, at, CPM_RECORD) ? part->data.data + at : NULL;
    mix(&walk->places, record ? part->offset + at : 0);
    if (!record || is_uniform(record)) {
        walk->blanks +=
            !record || *record == CPM_FILLER || *record == cpm_stored(walk->format, CPM_FILLER);
        record = NULL;
    }
    if (record && walk->last) {
        const uint32_t points =
            remembered_points(walk->vocabulary, walk->last, record, part->offset + at);
        seams->by_level[__builtin_ctz(number | 1U << (CPM_SEAM_LEVELS - 1))] += points;
        seams->across_tracks += new_track ? points : 0;
    }
    walk->last = record;
}

static uint32_t track_of(const CpmFormat *format, uint32_t record)
{
    const uint32_t boot_records = format->boot_sectors * (format->sector_size / CPM_RECORD);
    return (boot_records + record) / (cpm_track_bytes(format) / CPM_RECORD);
}

static void walk_block(Walk *walk, uint32_t block, uint32_t records, uint32_t *track)
{
    const CpmFormat *format = walk->format;
    const uint32_t start = block * (format->block_size / CPM_RECORD);
    for (uint32_t number = start; number < start + records;) {
        const Stretch part = cpm_read(format, walk->vocabulary->disk, number * CPM_RECORD);
        const uint32_t previous = *track;
        *track = track_of(format, number);
        for (uint32_t at = 0; at < part.size && number < start + records; at += CPM_RECORD) {
            visit_record(walk, &part, at, number++, at == 0 && *track != previous);
            if (previous == UNKNOWN && at == 0)
                walk->first = walk->last;
        }
    }
}

static bool ends_as_text(const Walk *walk)
{
    const CpmFormat *format = walk->format;
    if (!walk->first || !walk->last)
        return false;
    const size_t length = cpm_text_length(walk->last, format);
    const uint8_t mark = cpm_stored(format, CPM_END_OF_TEXT);
    return length > 0 && length < CPM_RECORD && walk->last[length] == mark &&
           (walk->first == walk->last || cpm_text_length(walk->first, format) == CPM_RECORD);
}

/* Returns a hash of the slot and of where its records lie. */
static uint64_t walk_slot(Walk walk, const CpmSlot *slot, uint32_t records)
{
    const CpmFormat *format = walk.format;
    const uint32_t per_block = format->block_size / CPM_RECORD;
    uint32_t track = UNKNOWN;
    walk.places = hash_quick((Span){(const uint8_t *)slot, sizeof *slot});
    mix(&walk.places, cpm_slot_index(slot, format) * format->extents);
    for (uint32_t nth = 0; nth * per_block < records; nth++) {
        const uint32_t block = cpm_slot_block(slot, format, nth);
        if (block < cpm_directory_blocks(format) || block >= format->blocks)
            walk.last = NULL;
        else
            walk_block(&walk, block, MIN(per_block, records - nth * per_block), &track);
    }
    /* A few files really hold unwritten records, and one such must not outweigh all the others. */
    if (!cpm_has_type(slot, "BAD"))
        walk.seams->blanks += MIN(walk.blanks, MAX_BLANKS_IN_SLOT);
    walk.seams->text_ends += records == cpm_slot_records(slot, format) && ends_as_text(&walk);
    return walk.places;
}

/* Live files come first, so that a deleted one counts only while its blocks are its own. */
CpmSeams cpm_file_seams(const CpmVocabulary *vocabulary, const CpmDirectory *directory)
{
    const CpmFormat *format = directory->format;
    CpmSeams seams = {0};
    const Walk walk = {.vocabulary = vocabulary, .format = format, .seams = &seams};
    CpmBlockSet used;
    cpm_block_set_clear(&used, format);
    uint32_t allowance = MAX_RECORDS;
    for (CpmSlotKind kind = SLOT_FILE; kind <= SLOT_DELETED; kind++) {
        for (uint32_t i = 0; i < directory->count; i++) {
            const CpmSlot *slot = &directory->slots[i];
            if (directory->kinds[i] != kind || !cpm_name_is_printable(slot))
                continue;
            const bool fits = cpm_slot_fit(slot, format) != FIT_WRONG;
            if (!(fits && cpm_block_set_claim(&used, slot, format)) && kind == SLOT_DELETED)
                continue;
            const uint32_t limit = fits ? MIN(allowance, MAX_RECORDS_IN_SLOT) : 0;
            const uint32_t records = MIN(cpm_slot_records(slot, format), limit);
            allowance -= records;
            seams.all_files += walk_slot(walk, slot, records);
        }
        if (kind == SLOT_FILE)
            seams.live_files = seams.all_files;
    }
    return seams;
}

uint32_t cpm_sector_seams(const CpmVocabulary *vocabulary, const CpmFormat *format)
{
    const uint32_t size = format->sector_size;
    const uint64_t end = MIN((uint64_t)format->blocks * format->block_size, SAMPLED_SECTORS * size);
    const uint8_t *before = NULL;
    uint32_t points = 0;
    for (uint64_t at = 0; at < end; at += size) {
        const Span sector = cpm_read(format, vocabulary->disk, at).data;
        const bool usable = sector.size == size && !is_uniform(sector.data);
        if (before && usable)
            points += seam_points(vocabulary, before, sector.data);
        before = usable ? sector.data + size - CPM_RECORD : NULL;
    }
    return points;
}

#include "formats/container/merge.h"

#include "base/buffer.h"
#include "base/text.h"

enum {
    MOST_LISTED = 20,
    FEWEST_TO_REFUSE = 4,
};

/* One dump's read of a sector. */
typedef struct Read {
    size_t dump;
    Sector sector;
    Span bytes; /* all its copies, as they lie on the disk */
} Read;

/* All reads of one sector, in the order of the dumps. */
typedef VEC(Read) Reads;
typedef VEC(Reads) ReadsList;

/* How one dump's good reads compare with those of the dumps before it. */
typedef struct Comparison {
    size_t same, different; /* where neither is blank */
    size_t one_blank;       /* which may be a dumper's filler for what it could not read */
    size_t shared, foreign; /* tracks that both have formatted; those with no sector in common */
} Comparison;

typedef struct Merger {
    Arena *arena;
    Dump *dumps;
    size_t dump_count;
    Comparison *comparisons;
    Disk *disk;
    Buffer store;
    size_t disputes;
} Merger;

static Read take_read(Arena *arena, const Dump *dump, const Sector *sector, bool boot_track)
{
    Read read = {.sector = *sector};
    Buffer bytes = {.arena = arena};
    read.sector.stored = MIN(sector->stored, sector->size);
    for (uint32_t copy = 0; read.sector.stored && copy < MAX(sector->copies, 1); copy++)
        span_copy(buffer_extend(&bytes, read.sector.stored), read.sector.stored,
                  disk_bytes(dump->disk, sector->offset + (uint64_t)copy * sector->stored,
                             read.sector.stored));
    if (dump->short_boot && boot_track && sector->id <= ATARI_BOOT_SECTORS &&
        sector->size == ATARI_BOOT_SIZE) {
        read.sector.size = 2 * ATARI_BOOT_SIZE;
        read.sector.size_code = disk_size_code(read.sector.size);
        if (bytes.size == ATARI_BOOT_SIZE) {
            buffer_fill(&bytes, 0, ATARI_BOOT_SIZE);
            read.sector.stored = read.sector.size;
        }
    }
    if (dump->invert || sector->inverted)
        invert_bytes(bytes.data, bytes.size);
    read.sector.inverted = false;
    read.bytes = buffer_span(&bytes);
    return read;
}

/* C and H are left out, since a raw dump has only made-up ones. Duplicates pair off in order. */
static Reads *find_reads(const ReadsList *list, const Read *read)
{
    for (size_t i = 0; i < list->count; i++) {
        const Read *last = VEC_LAST(&list->items[i]);
        if (last->dump != read->dump && last->sector.id == read->sector.id &&
            last->sector.size == read->sector.size && last->sector.bad_id == read->sector.bad_id)
            return &list->items[i];
    }
    return NULL;
}

static bool is_blank(Span bytes)
{
    return span_is_all(bytes, span_u8(bytes, 0));
}

static void compare(Comparison *comparison, const Reads *earlier, const Read *read)
{
    for (size_t i = 0; i < earlier->count && sector_is_sound(read->sector.state); i++) {
        const Read *other = &earlier->items[i];
        if (!sector_is_sound(other->sector.state))
            continue;
        const int blanks = is_blank(read->bytes) + is_blank(other->bytes);
        const bool equal = span_equal(read->bytes, other->bytes);
        comparison->same += blanks == 0 && equal;
        comparison->different += blanks == 0 && !equal;
        comparison->one_blank += blanks == 1;
        return;
    }
}

static void gather(Merger *merger, Arena *arena, size_t dump, const Track *track, bool boot_track,
                   ReadsList *list)
{
    Comparison *comparison = &merger->comparisons[dump];
    const bool shared = list->count >= FEWEST_TO_REFUSE && track->sectors.count >= FEWEST_TO_REFUSE;
    bool matched = false;
    for (size_t i = 0; i < track->sectors.count; i++) {
        Read read = take_read(arena, &merger->dumps[dump], &track->sectors.items[i], boot_track);
        read.dump = dump;
        Reads *reads = find_reads(list, &read);
        matched |= reads != NULL;
        if (!reads) {
            VEC_PUSH(arena, list, (Reads){0});
            reads = VEC_LAST(list);
        }
        compare(comparison, reads, &read);
        VEC_PUSH(arena, reads, read);
    }
    comparison->shared += shared;
    comparison->foreign += shared && !matched;
}

static size_t count_agreeing(const Reads *reads, const Read *read)
{
    size_t count = 0;
    for (size_t i = 0; i < reads->count; i++)
        count +=
            sector_is_sound(reads->items[i].sector.state) == sector_is_sound(read->sector.state) &&
            span_equal(reads->items[i].bytes, read->bytes);
    return count;
}

/* The better state; then more bytes, the majority, data over filler, and a mark over none. */
static bool is_better(const Reads *reads, const Read *a, const Read *b)
{
    const SectorState state_a = MAX(a->sector.state, SECTOR_DELETED_MARK);
    const SectorState state_b = MAX(b->sector.state, SECTOR_DELETED_MARK);
    if (state_a != state_b)
        return state_a < state_b;
    if (a->sector.stored != b->sector.stored)
        return a->sector.stored > b->sector.stored;
    if (count_agreeing(reads, a) != count_agreeing(reads, b))
        return count_agreeing(reads, a) > count_agreeing(reads, b);
    if (is_blank(a->bytes) != is_blank(b->bytes))
        return is_blank(b->bytes);
    return a->sector.state > b->sector.state;
}

static void report_dispute(Merger *merger, const Reads *reads, const Read *best, uint32_t cyl,
                           uint32_t head)
{
    for (size_t i = 0; i < reads->count; i++) {
        const Read *other = &reads->items[i];
        if (!sector_is_sound(other->sector.state) || span_equal(other->bytes, best->bytes))
            continue;
        if (merger->disputes++ < MOST_LISTED)
            finding_add(merger->arena, &merger->disk->findings, CODE_DUMPS_DIFFER,
                        "cylinder %u, side %u, ID %d: %s has other bytes than %s, whose read was "
                        "kept",
                        cyl, head, best->sector.id, merger->dumps[other->dump].name,
                        merger->dumps[best->dump].name);
        return;
    }
}

static Sector keep_best(Merger *merger, const Reads *reads, uint32_t cyl, uint32_t head)
{
    const Read *best = &reads->items[0];
    for (size_t i = 1; i < reads->count; i++)
        if (is_better(reads, &reads->items[i], best))
            best = &reads->items[i];
    report_dispute(merger, reads, best, cyl, head);
    Sector sector = best->sector;
    sector.offset = merger->store.size;
    sector.reads = (uint16_t)MIN(count_agreeing(reads, best), UINT16_MAX);
    sector.step = merger->dumps[best->dump].name;
    merger->dumps[best->dump].supplied += sector.stored > 0;
    buffer_add(&merger->store, best->bytes);
    return sector;
}

static void merge_track(Merger *merger, uint32_t cyl, uint32_t head)
{
    Arena *scratch = arena_child(merger->arena);
    ReadsList list = {0};
    Track merged = {0};
    for (size_t i = 0; i < merger->dump_count; i++) {
        const Disk *disk = merger->dumps[i].disk;
        const Track *track = disk_track(disk, cyl * disk->step, head);
        gather(merger, scratch, i, track, cyl == 0 && head == 0, &list);
        if (merged.encoding == ENCODING_UNKNOWN && track->sectors.count)
            merged = (Track){.encoding = track->encoding, .rate = track->rate};
    }
    for (size_t i = 0; i < list.count; i++)
        VEC_PUSH(merger->arena, &merged.sectors, keep_best(merger, &list.items[i], cyl, head));
    if (list.count)
        *disk_add_track(merger->disk, cyl, head) = merged;
    arena_free(scratch);
}

static bool check_same_disk(const Merger *merger, size_t dump, Error *error)
{
    const Comparison *comparison = &merger->comparisons[dump];
    const char *name = merger->dumps[dump].name;
    const size_t differing = comparison->different + comparison->one_blank;
    if (comparison->foreign * 2 > comparison->shared)
        return FAIL(error, "%s is a different disk: its tracks have another format", name);
    if (differing >= FEWEST_TO_REFUSE &&
        (comparison->different * 3 > comparison->same || comparison->one_blank > comparison->same))
        return FAIL(error, "%s is a different disk: of the %zu sectors with data, %zu differ", name,
                    differing + comparison->same, differing);
    return true;
}

Disk *merge_dumps(Arena *arena, Dump *dumps, size_t count, Error *error)
{
    Merger merger = {.arena = arena,
                     .dumps = dumps,
                     .dump_count = count,
                     .comparisons = ARENA_ARRAY(arena, Comparison, count),
                     .disk = disk_new_tracked(arena, dumps[0].disk->container),
                     .store = {.arena = arena}};
    for (uint32_t number = 0; number < DISK_MAX_CYLINDERS * 2; number++)
        merge_track(&merger, number / 2, number % 2);
    for (size_t i = 1; i < count; i++)
        if (!check_same_disk(&merger, i, error))
            return NULL;
    if (merger.disputes > MOST_LISTED)
        finding_add(arena, &merger.disk->findings, CODE_DUMPS_DIFFER, "the dumps differ in %s",
                    text_count(arena, merger.disputes - MOST_LISTED, "more sector"));
    merger.disk->facts = dumps[0].disk->facts;
    merger.disk->store = buffer_span(&merger.store);
    return merger.disk;
}

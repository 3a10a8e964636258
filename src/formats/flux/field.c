#include "formats/flux/field.h"

#include "base/hash.h"

enum {
    MARK_HEADER = 0xFE,
    HEADER_FIELD_SIZE = sizeof(Header) + FIELD_OVERHEAD,
    FM_HALF_MARK = 0xF5,
    FM_MARK_CLOCKS = 0xC7,
    FM_MAX_GAP = 30, /* bytes from header to data, as the WD179x allows */
    MFM_MAX_GAP = 43,
    MEASURED_CELLS = (HEADER_FIELD_SIZE - 1) * CELLS_PER_BYTE,
    LARGEST_SIZE_CODE = 7,
    MAX_OVERLAP = 16, /* protected tracks lay sectors over each other, but not without end */
};

typedef struct CellReader {
    const uint16_t *run, *end;
    uint64_t window;
    uint32_t held; /* cells in the window that are not yet taken */
} CellReader;

typedef struct Scan {
    Arena *arena;
    const Flux *flux;
    Cells cells;
    Recording recording;
    Step step;
    SightingList *sightings;
    Sighting last_header; /* without its data */
    uint64_t sound_until; /* the end of the last field that passed */
    uint64_t budget;      /* of data bytes */
} Scan;

uint16_t field_crc(Encoding encoding, Span bytes)
{
    return hash_crc16(encoding == ENCODING_FM ? CRC16_START : CRC16_AFTER_SYNC, bytes);
}

uint32_t field_data_size(Header header)
{
    /* Western Digital's controllers look only at the low two bits. */
    return 128U << (header.size_code > LARGEST_SIZE_CODE ? header.size_code & 3 : header.size_code);
}

uint64_t field_pairing_time(Recording recording)
{
    const uint32_t gap = recording.encoding == ENCODING_FM ? FM_MAX_GAP : MFM_MAX_GAP;
    return recording_time(recording, HEADER_FIELD_SIZE + gap);
}

static CellReader reader_at(const Cells *cells, Encoding encoding, Sync sync)
{
    const bool fm = encoding == ENCODING_FM;
    return (CellReader){cells->runs + sync.next, cells->runs + cells->count, fm ? FM_HALF_MARK : 1,
                        fm ? CELLS_PER_BYTE / 2 : 0};
}

/* Takes one byte's cells. False at the end of the flux. */
static inline bool take_cells(CellReader *reader, uint32_t *cells)
{
    enum {
        WIDEST_SHIFT = 64 - 2 * CELLS_PER_BYTE
    };
    uint32_t last = 0;
    uint64_t before = reader->window;
    while (reader->held < CELLS_PER_BYTE) {
        if (reader->run == reader->end)
            return false;
        last = *reader->run++;
        before = reader->window;
        reader->window = before << MIN(last, WIDEST_SHIFT) | 1;
        reader->held += last;
    }
    reader->held -= CELLS_PER_BYTE;
    if (last > WIDEST_SHIFT) { /* a stretch without flux: the window holds only its end */
        *cells = (uint16_t)(before << (last - reader->held));
        reader->window = 1;
    } else {
        *cells = reader->held < 64 ? (uint16_t)(reader->window >> reader->held) : 0;
    }
    return true;
}

/* Every second cell, ending with the last. */
static inline uint8_t data_bits(uint32_t cells)
{
    cells &= 0x5555;
    cells = (cells | cells >> 1) & 0x3333;
    cells = (cells | cells >> 2) & 0x0F0F;
    return (uint8_t)(cells | cells >> 4);
}

/* `previous` holds the cells of the byte before. */
static inline bool breaks_clock_rule(Encoding encoding, uint32_t previous, uint32_t cells)
{
    const uint32_t data = (previous << CELLS_PER_BYTE | cells) & 0x15555;
    const uint32_t clocks = encoding == ENCODING_FM ? 0xAAAA : ~(data << 1 | data >> 1) & 0xAAAA;
    return (cells & 0xAAAA) != clocks;
}

/* The mark that follows a sync, or 0. */
static uint8_t mark_at(const Cells *cells, Encoding encoding, Sync sync)
{
    CellReader reader = reader_at(cells, encoding, sync);
    uint32_t word;
    if (!take_cells(&reader, &word) ||
        (encoding == ENCODING_FM && data_bits(word >> 1) != FM_MARK_CLOCKS))
        return 0;
    return data_bits(word);
}

static bool is_data_mark(uint8_t mark)
{
    return mark >= FIELD_MARK_DELETED && mark <= FIELD_MARK_DATA;
}

static bool is_gap_byte(uint8_t byte)
{
    return byte == 0x4E || byte == 0xFF;
}

static Read read_bytes(CellReader reader, Encoding encoding, uint8_t *bytes, uint8_t *faulty,
                       size_t size)
{
    uint32_t faults = 0;
    uint32_t previous = 0;
    uint32_t cells;
    size_t count = 0;
    for (; count < size && take_cells(&reader, &cells); count++) {
        bytes[count] = data_bits(cells);
        faulty[count] = count > 0 && breaks_clock_rule(encoding, previous, cells);
        faults += faulty[count];
        previous = cells;
    }
    Read read = {
        .bytes = {bytes, count}, .faulty = faulty, .faults = faults, .whole = count == size};
    read.in_step = take_cells(&reader, &cells) && is_gap_byte(data_bits(cells));
    read.passes = read.whole && field_crc(encoding, read.bytes) == 0;
    return read;
}

Read field_read(Arena *arena, const Cells *cells, Encoding encoding, Sync sync, uint32_t size)
{
    const size_t total = size + FIELD_OVERHEAD;
    uint8_t *bytes = arena_array(arena, total, 2);
    Read read = read_bytes(reader_at(cells, encoding, sync), encoding, bytes, bytes + total, total);
    read.sync = sync;
    return read;
}

/* The cell as it is at this place, whatever the PLL was told to expect. */
static uint32_t measure_cell(const Scan *scan, Sync sync)
{
    uint64_t time = 0;
    uint64_t cells = 0;
    for (size_t i = sync.next; i < scan->cells.count && cells < MEASURED_CELLS; i++) {
        time += scan->flux->intervals[i];
        cells += scan->cells.runs[i];
    }
    const uint32_t expected = scan->recording.cell;
    return cells ? (uint32_t)MIN(time / cells, 2 * expected) : expected;
}

static void scan_header(Scan *scan, Sync sync)
{
    const Encoding encoding = scan->recording.encoding;
    uint8_t bytes[HEADER_FIELD_SIZE] = {0};
    uint8_t faulty[HEADER_FIELD_SIZE];
    const Read read =
        read_bytes(reader_at(&scan->cells, encoding, sync), encoding, bytes, faulty, sizeof bytes);
    if (!read.passes)
        return;
    scan->last_header = (Sighting){.time = sync.time,
                                   .recording = {encoding, measure_cell(scan, sync)},
                                   .has_header = true,
                                   .clean_header = read.faults == 0,
                                   .header = {bytes[1], bytes[2], bytes[3], bytes[4]}};
    VEC_PUSH(scan->arena, scan->sightings, scan->last_header);
}

static void scan_data(Scan *scan, Sync sync)
{
    Sighting sighting = scan->last_header;
    const uint32_t size = field_data_size(sighting.header);
    if (!sighting.has_header || size > scan->budget)
        return;
    const bool paired = sync.time - sighting.time <= field_pairing_time(sighting.recording);
    if (!paired && sync.time < scan->sound_until)
        return;

    scan->budget -= size;
    sighting.read = field_read(scan->arena, &scan->cells, sighting.recording.encoding, sync, size);
    sighting.read.step = scan->step;
    if (sighting.read.passes)
        scan->sound_until = sync.time + recording_time(sighting.recording, size);
    if (!paired) {
        sighting.has_header = false;
        sighting.time = sync.time;
    }
    /* Noise makes false marks, so a second one after the same header gets its chance too. */
    if (paired && VEC_LAST(scan->sightings)->read.bytes.size == 0)
        *VEC_LAST(scan->sightings) = sighting;
    else
        VEC_PUSH(scan->arena, scan->sightings, sighting);
}

void field_scan(Arena *arena, const Flux *flux, Recording recording, PllSetting setting, Step step,
                SightingList *sightings)
{
    Arena *scratch = arena_child(arena);
    Scan scan = {.arena = arena,
                 .flux = flux,
                 .cells = pll_run(scratch, flux, recording, setting),
                 .recording = recording,
                 .step = step,
                 .sightings = sightings,
                 .budget = flux->count / 6 * MAX_OVERLAP};
    for (size_t i = 0; i < scan.cells.syncs.count; i++) {
        const Sync sync = scan.cells.syncs.items[i];
        const uint8_t mark = mark_at(&scan.cells, recording.encoding, sync);
        if (mark == MARK_HEADER)
            scan_header(&scan, sync);
        else if (is_data_mark(mark))
            scan_data(&scan, sync);
    }
    arena_free(scratch);
}

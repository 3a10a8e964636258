/* What CP/M users packed their files in: LBR, squeeze, crunch and ARC. */
#include "base/hash.h"
#include "content/form/form.h"

enum {
    LBR_ENTRY = 32,
    LBR_ACTIVE = 0,
    LBR_FIRST_RECORD = 12,
    LBR_RECORDS = 14,
    LBR_CRC = 16, /* 0 in the oldest libraries */

    SQUEEZE_MARK = 0xFF76,
    SQUEEZE_SUM = 2,
    SQUEEZE_NAME = 4,
    SQUEEZE_END = 256,
    SQUEEZE_MAX_NODES = 257,
    SQUEEZE_NODE = 4,
    SQUEEZE_REPEAT = 0x90,

    CRUNCH_MARK = 0xFE76,
    CRUNCH_LZH_MARK = 0xFD76,
    CRUNCH_NAME = 2,

    ARC_MARK = 0x1A,
    ARC_LAST_METHOD = 9,
    ARC_NAME = 2,
    ARC_PACKED_SIZE = 15,
    ARC_OLD_HEADER = 25, /* of method 1 */
    ARC_HEADER = 29,

    LONGEST_NAME = 80, /* crunch allows a remark after it */
};

/* The printable text that a NUL ends, or nothing. */
static Span name_at(Span bytes, size_t at)
{
    for (size_t size = 0; size < LONGEST_NAME && span_has(bytes, at, size + 1); size++) {
        const uint8_t byte = bytes.data[at + size];
        if (byte == 0)
            return span_sub(bytes, at, size);
        if ((byte & 0x7F) < ' ' && size < 3)
            break;
    }
    return (Span){0};
}

static bool measure_library(Span bytes, Extent *extent)
{
    const size_t directory = (size_t)span_le16(bytes, LBR_RECORDS) * CPM_RECORD;
    if (span_u8(bytes, 0) != LBR_ACTIVE || !span_matches(bytes, 1, "           ") ||
        span_le16(bytes, LBR_FIRST_RECORD) != 0 || directory == 0)
        return false;
    if (directory > bytes.size)
        return true;
    extent->size = directory;
    size_t summed = 0;
    for (size_t at = LBR_ENTRY; at < directory; at += LBR_ENTRY) {
        if (bytes.data[at] != LBR_ACTIVE)
            continue;
        const size_t start = (size_t)span_le16(bytes, at + LBR_FIRST_RECORD) * CPM_RECORD;
        const size_t size = (size_t)span_le16(bytes, at + LBR_RECORDS) * CPM_RECORD;
        const uint16_t crc = span_le16(bytes, at + LBR_CRC);
        summed += crc ? size : 0;
        if (!span_has(bytes, start, size) || summed > bytes.size ||
            (crc && hash_crc16(0, span_sub(bytes, start, size)) != crc))
            return true;
        extent->size = MAX(extent->size, start + size);
        if (extent->title.size == 0)
            extent->title = span_sub(bytes, at + 1, 8);
    }
    extent->reach = summed ? REACH_CHECKED : REACH_STATED;
    return true;
}

/* Sums the bytes that a run-length coded stream stands for. */
typedef struct RunSum {
    uint16_t sum;
    uint8_t last;
    bool count_follows;
} RunSum;

static void run_sum_add(RunSum *run, uint8_t byte)
{
    if (run->count_follows)
        run->sum = (uint16_t)(run->sum + (byte ? run->last * (byte - 1) : SQUEEZE_REPEAT));
    else if (byte != SQUEEZE_REPEAT)
        run->sum = (uint16_t)(run->sum + (run->last = byte));
    run->count_follows = !run->count_follows && byte == SQUEEZE_REPEAT;
}

static bool measure_squeezed(Span bytes, Extent *extent)
{
    if (span_le16(bytes, 0) != SQUEEZE_MARK)
        return false;
    extent->title = name_at(bytes, SQUEEZE_NAME);
    const size_t tree = SQUEEZE_NAME + extent->title.size + 3;
    const size_t nodes = span_le16(bytes, tree - 2);
    if (extent->title.size == 0 || nodes == 0 || nodes > SQUEEZE_MAX_NODES)
        return false;

    RunSum run = {0};
    size_t node = 0;
    for (size_t bit = (tree + nodes * SQUEEZE_NODE) * 8; bit / 8 < bytes.size; bit++) {
        const size_t side = bytes.data[bit / 8] >> bit % 8 & 1;
        node = span_le16(bytes, tree + node * SQUEEZE_NODE + side * 2);
        if (node < nodes)
            continue;
        const size_t symbol = UINT16_MAX - node; /* a leaf is -(symbol + 1) */
        extent->size = bit / 8 + 1;
        if (symbol == SQUEEZE_END && run.sum == span_le16(bytes, SQUEEZE_SUM))
            extent->reach = REACH_CHECKED;
        if (symbol >= SQUEEZE_END)
            break;
        run_sum_add(&run, (uint8_t)symbol);
        node = 0;
    }
    return true;
}

static bool measure_crunched(Span bytes, Extent *extent)
{
    const uint16_t mark = span_le16(bytes, 0);
    if (mark != CRUNCH_MARK && mark != CRUNCH_LZH_MARK)
        return false;
    *extent = (Extent){.reach = REACH_OPEN, .title = name_at(bytes, CRUNCH_NAME)};
    return extent->title.size > 0;
}

static bool is_arc_header(Span bytes, size_t at)
{
    const uint8_t method = span_u8(bytes, at + 1);
    return span_u8(bytes, at) == ARC_MARK && method >= 1 && method <= ARC_LAST_METHOD &&
           name_at(span_sub(bytes, at, ARC_PACKED_SIZE), ARC_NAME).size > 0;
}

static bool measure_arc(Span bytes, Extent *extent)
{
    if (!is_arc_header(bytes, 0))
        return false;
    extent->title = name_at(bytes, ARC_NAME);
    while (is_arc_header(bytes, extent->size)) {
        const uint64_t header = bytes.data[extent->size + 1] == 1 ? ARC_OLD_HEADER : ARC_HEADER;
        const uint64_t size = header + span_le32(bytes, extent->size + ARC_PACKED_SIZE);
        if (!span_has(bytes, extent->size, size))
            return true;
        extent->size += size;
    }
    if (span_has(bytes, extent->size, 2) && span_le16(bytes, extent->size) == ARC_MARK) {
        extent->size += 2;
        extent->reach = REACH_CHECKED;
    }
    return true;
}

const Form form_library = {PLATFORM_CPM, "LBR library", "LBR", "library members", measure_library};
const Form form_squeezed = {PLATFORM_CPM, "squeezed file", "QQQ", "squeezed codes",
                            measure_squeezed};
const Form form_crunched = {PLATFORM_CPM, "crunched file", "ZZZ", "crunched codes",
                            measure_crunched};
const Form form_arc = {PLATFORM_CPM, "ARC archive", "ARK", "archive members", measure_arc};

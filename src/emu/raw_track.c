#include "emu/raw_track.h"

#include "base/hash.h"

enum {
    SYNC_BYTE = 0xA1,
    WRITE_SYNC = 0xF5,
    MARK_HEADER = 0xFE,
    MARK_DATA = 0xFB,
    MARK_DELETED = 0xF8,
    PREAMBLE_ZEROS = 12,
    FIELD_GAP = 22,
    MARK_SIZE = 4,
    ID_SIZE = 4,
    MAX_FORMATTED = 64, /* more sectors than any track can hold */
};

static uint16_t field_crc(uint8_t mark, Span field, bool spoiled)
{
    const uint16_t crc = hash_crc16(hash_crc16(CRC16_AFTER_SYNC, (Span){&mark, 1}), field);
    return spoiled ? (uint16_t)~crc : crc;
}

void raw_header(const Record *record, uint8_t out[RAW_HEADER_SIZE])
{
    const SectorId *id = &record->header;
    memcpy(out, (uint8_t[ID_SIZE]){id->cyl, id->head, id->id, id->size_code}, ID_SIZE);
    const uint16_t crc = field_crc(MARK_HEADER, (Span){out, ID_SIZE}, record->bad_header);
    out[ID_SIZE] = (uint8_t)(crc >> 8);
    out[ID_SIZE + 1] = (uint8_t)crc;
}

typedef struct Pen {
    uint8_t *track;
    size_t size, at;
} Pen;

static void put(Pen *pen, uint8_t value, size_t count)
{
    for (; count; count--)
        pen->track[pen->at++ % pen->size] = value;
}

/* The field's first byte goes at `start`, and its mark before that. */
static void put_field(Pen *pen, size_t start, uint8_t mark, Span field, bool spoiled)
{
    pen->at = pen->size + start - MARK_SIZE - PREAMBLE_ZEROS;
    put(pen, 0, PREAMBLE_ZEROS);
    put(pen, SYNC_BYTE, MARK_SIZE - 1);
    put(pen, mark, 1);
    for (size_t i = 0; i < field.size; i++)
        put(pen, field.data[i], 1);
    const uint16_t crc = field_crc(mark, field, spoiled);
    put(pen, (uint8_t)(crc >> 8), 1);
    put(pen, (uint8_t)crc, 1);
}

void raw_track_read(const Floppy *floppy, const FloppyTrack *track, uint8_t *out)
{
    memset(out, RAW_GAP, track->bytes);
    Pen pen = {out, track->bytes, 0};
    for (size_t i = 0; i < track->passing.count; i++) {
        Record *record = track->passing.items[i];
        const size_t start = (size_t)record->position * track->bytes / FLOPPY_TURN;
        uint8_t header[RAW_HEADER_SIZE];
        raw_header(record, header);
        put_field(&pen, start, MARK_HEADER, (Span){header, ID_SIZE}, record->bad_header);
        if (record->state != SECTOR_MISSING)
            put_field(&pen, start + RAW_HEADER_SIZE + RAW_HEADER_TO_DATA,
                      record->state == SECTOR_DELETED_MARK ? MARK_DELETED : MARK_DATA,
                      span_sub(floppy_data(floppy, record), 0, FLOPPY_MAX_SECTOR),
                      record->state >= SECTOR_WEAK);
    }
}

/* Returns the size of the field. */
static size_t write_data(const Floppy *floppy, Record *record, uint8_t mark, Span rest)
{
    const size_t size = 128U << (record->header.size_code & 3);
    SectorState state = mark == MARK_DELETED ? SECTOR_DELETED_MARK : SECTOR_GOOD;
    if (span_u8(rest, size) != RAW_WRITE_CRC)
        state = SECTOR_BAD_CRC;
    floppy_write(floppy, record, span_sub(rest, 0, size), state);
    return state == SECTOR_BAD_CRC ? 0 : size;
}

void raw_track_write(Floppy *floppy, uint8_t cyl, uint8_t head, Span stream)
{
    floppy_erase(floppy, cyl, head);
    const FloppyTrack *track = floppy_track(floppy, cyl, head);
    Record *open = NULL;
    for (size_t at = 1; at < stream.size && track->passing.count < MAX_FORMATTED; at++) {
        if (stream.data[at - 1] != WRITE_SYNC)
            continue;
        const uint8_t mark = stream.data[at];
        const Span rest = span_from(stream, at + 1);
        if (mark == MARK_HEADER && rest.size > ID_SIZE) {
            const SectorId id = {rest.data[0], rest.data[1], rest.data[2], rest.data[3]};
            open =
                floppy_format(floppy, cyl, head, id, (uint32_t)(at * FLOPPY_TURN / track->bytes));
            open->bad_header = rest.data[ID_SIZE] != RAW_WRITE_CRC;
            at += ID_SIZE;
        } else if ((mark == MARK_DATA || mark == MARK_DELETED) && open) {
            at += write_data(floppy, open, mark, rest);
            open = NULL;
        }
    }
}

static void describe_mark(Buffer *stream, uint8_t mark)
{
    buffer_fill(stream, RAW_GAP, FIELD_GAP);
    buffer_fill(stream, 0, PREAMBLE_ZEROS);
    buffer_fill(stream, WRITE_SYNC, MARK_SIZE - 1);
    buffer_u8(stream, mark);
}

void raw_track_describe(Buffer *stream, SectorId header, uint8_t filler)
{
    const uint8_t id[] = {header.cyl, header.head, header.id, header.size_code, RAW_WRITE_CRC};
    describe_mark(stream, MARK_HEADER);
    buffer_add(stream, SPAN_OF(id));
    describe_mark(stream, MARK_DATA);
    buffer_fill(stream, filler, 128U << (header.size_code & 3));
    buffer_u8(stream, RAW_WRITE_CRC);
}

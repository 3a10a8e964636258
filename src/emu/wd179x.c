#include "emu/wd179x.h"

#include "emu/raw_track.h"

enum {
    FLAG_DELETED_MARK = 0x01,
    FLAG_STEP_RATE = 0x03,
    FLAG_VERIFY = 0x04,
    FLAG_SETTLE = 0x04,
    FLAG_UPDATE = 0x10,
    FLAG_MULTIPLE = 0x10,

    ON_READY = 0x01,
    ON_NOT_READY = 0x02,
    ON_INDEX = 0x04,
    ON_NOW = 0x08,

    BYTE_US = 32,
    SETTLE_US = 30000,
    REACTION_US = 400, /* loaders wait for BUSY to rise, so even a refused command shows it */
    INDEX_PULSE_BYTES = 125,
    SEARCH_TURNS = 5,
    CRC_SIZE = 2,
    WRITE_GATE_BYTES = 22, /* after the header; the first byte must have come by then */
    MAX_STEPS = 255,
    END_STOP = 86,
};

WdCommand wd_decode(uint8_t command)
{
    const bool has_flag_in_bit_4 = command >= WD_STEP && command < WD_READ_ADDRESS;
    return (WdCommand)(command & (has_flag_in_bit_4 ? 0xE0 : 0xF0));
}

const char *wd_command_name(uint8_t command)
{
    static const char *const names[] = {[WD_RESTORE >> 4] = "Restore",
                                        [WD_SEEK >> 4] = "Seek",
                                        [WD_STEP >> 4] = "Step",
                                        [WD_STEP_IN >> 4] = "Step In",
                                        [WD_STEP_OUT >> 4] = "Step Out",
                                        [WD_READ_SECTOR >> 4] = "Read Sector",
                                        [WD_WRITE_SECTOR >> 4] = "Write Sector",
                                        [WD_READ_ADDRESS >> 4] = "Read Address",
                                        [WD_READ_TRACK >> 4] = "Read Track",
                                        [WD_FORCE_INTERRUPT >> 4] = "Force Interrupt",
                                        [WD_WRITE_TRACK >> 4] = "Write Track"};
    return names[wd_decode(command) >> 4];
}

static bool is_ready(const Wd179x *wd)
{
    return wd->lines.selected && wd->lines.motor;
}

const char *wd_result_name(const Wd179x *wd)
{
    if (!wd->transfer_status)
        return wd->status & WD_NOT_FOUND ? "seek error" : "ok";
    if (!is_ready(wd))
        return "not ready";
    if (wd->status & WD_NOT_FOUND)
        return "record not found";
    if (wd->status & WD_CRC_ERROR)
        return "CRC error";
    return wd->status & WD_LOST_DATA ? "lost data" : "ok";
}

static void tell(const Wd179x *wd, WdNews news)
{
    if (wd->observer)
        wd->observer(wd->context, news);
}

static uint64_t microseconds(const Wd179x *wd, uint64_t count)
{
    return count * wd->clock_hz / 1000000;
}

static uint64_t turn_time(const Wd179x *wd)
{
    return FLOPPY_TURN * microseconds(wd, BYTE_US);
}

static FloppyTrack *under_head(const Wd179x *wd)
{
    return floppy_track(wd->floppy, wd->cylinder, wd->lines.side);
}

static void after(Wd179x *wd, uint64_t delay, void (*next)(Wd179x *))
{
    wd->due += delay;
    wd->next = next;
}

static void after_bytes(Wd179x *wd, uint32_t count, void (*next)(Wd179x *))
{
    after(wd, count * turn_time(wd) / under_head(wd)->bytes, next);
}

static void finish(Wd179x *wd)
{
    wd->next = NULL;
    wd->intrq = true;
    tell(wd, WD_ENDED);
}

static void fail(Wd179x *wd, uint8_t error)
{
    wd->status |= error;
    wd->drq = false;
    finish(wd);
}

/* Reading and writing a field */

static void search(Wd179x *wd);

static void end_sector(Wd179x *wd)
{
    wd->sectors_done++;
    if (wd->command & FLAG_MULTIPLE && !(wd->status & WD_CRC_ERROR)) {
        wd->sector++;
        search(wd);
    } else {
        finish(wd);
    }
}

static void end_read(Wd179x *wd)
{
    const WdCommand command = wd_decode(wd->command);
    if (command == WD_READ_SECTOR) {
        const bool whole = floppy_data(wd->floppy, wd->record).size == wd->size;
        if (wd->record->state >= SECTOR_WEAK || !whole)
            wd->status |= WD_CRC_ERROR;
        end_sector(wd);
        return;
    }
    if (command == WD_READ_ADDRESS) {
        wd->sector = wd->record->header.cyl;
        wd->status |= wd->record->bad_header ? WD_CRC_ERROR : 0;
    }
    finish(wd);
}

static void read_byte(Wd179x *wd)
{
    if (wd->drq)
        wd->status |= WD_LOST_DATA;
    wd->data = wd->field[wd->at++];
    wd->data_from = wd_decode(wd->command) == WD_READ_SECTOR ? wd->record : NULL;
    wd->drq = true;
    if (wd->at < wd->size)
        after_bytes(wd, 1, read_byte);
    else
        after_bytes(wd, CRC_SIZE, end_read);
}

/* A write that was cut short still spoils what it had reached. */
static void commit(Wd179x *wd)
{
    if (wd_decode(wd->command) == WD_WRITE_TRACK) {
        raw_track_write(wd->floppy, wd->cylinder, wd->lines.side, (Span){wd->field, wd->at});
        tell(wd, WD_FORMATTED);
        return;
    }
    const SectorState sound = wd->command & FLAG_DELETED_MARK ? SECTOR_DELETED_MARK : SECTOR_GOOD;
    floppy_write(wd->floppy, wd->record, (Span){wd->field, wd->size},
                 wd->at == wd->size ? sound : SECTOR_BAD_CRC);
    tell(wd, WD_WROTE);
}

static void write_byte(Wd179x *wd)
{
    const bool formatting = wd_decode(wd->command) == WD_WRITE_TRACK;
    if (wd->drq)
        wd->status |= WD_LOST_DATA;
    const uint8_t value = wd->drq ? 0 : wd->data;
    wd->field[wd->at++] = value;
    const bool is_crc = formatting && value == RAW_WRITE_CRC;
    wd->crc_bytes += is_crc;
    wd->drq = wd->at + wd->crc_bytes < wd->size;
    if (wd->drq) {
        after_bytes(wd, is_crc ? CRC_SIZE : 1, write_byte);
        return;
    }
    commit(wd);
    after_bytes(wd, formatting ? 1 : CRC_SIZE + 1, formatting ? finish : end_sector);
}

static void open_write_gate(Wd179x *wd)
{
    if (wd->drq)
        fail(wd, WD_LOST_DATA);
    else if (wd_decode(wd->command) == WD_WRITE_TRACK)
        write_byte(wd);
    else
        after_bytes(wd, RAW_HEADER_TO_DATA - WRITE_GATE_BYTES, write_byte);
}

static void begin_field(Wd179x *wd, uint32_t size)
{
    wd->size = size;
    wd->at = wd->crc_bytes = 0;
    wd->delivering = false;
}

static void begin_sector(Wd179x *wd)
{
    const bool shifted = wd->is_2797 && !(wd->command & WD_FLAG_LENGTH);
    begin_field(wd, 128U << ((wd->record->header.size_code + shifted) & 3));
    span_copy(wd->field, wd->size, floppy_data(wd->floppy, wd->record));
    wd->status &= (uint8_t) ~(WD_CRC_ERROR | WD_DELETED_MARK);
    if (wd_decode(wd->command) == WD_WRITE_SECTOR) {
        wd->drq = true;
        after_bytes(wd, WRITE_GATE_BYTES, open_write_gate);
    } else {
        wd->status |= wd->record->state == SECTOR_DELETED_MARK ? WD_DELETED_MARK : 0;
        after_bytes(wd, RAW_HEADER_TO_DATA, read_byte);
    }
}

/* Looking for a header */

static bool is_wanted(const Wd179x *wd, const SectorId *header)
{
    if (header->cyl != wd->track)
        return false;
    if (!wd->transfer_status)
        return true;
    const bool compare = !wd->is_2797 && wd->command & WD_FLAG_SIDE && !wd->floppy->assumed_heads;
    if (compare && (header->head & 1) != !!(wd->command & WD_FLAG_LENGTH))
        return false;
    return header->id == wd->sector;
}

static void await_header(Wd179x *wd);

static void check_header(Wd179x *wd)
{
    const Record *record = wd->record;
    const bool wanted = is_wanted(wd, &record->header);
    const bool no_data =
        record->state == SECTOR_MISSING && wd_decode(wd->command) == WD_READ_SECTOR;
    if (wanted && record->bad_header)
        wd->status |= WD_CRC_ERROR;
    if (!wanted || record->bad_header || no_data) {
        await_header(wd);
    } else if (wd->transfer_status) {
        begin_sector(wd);
    } else {
        wd->status = 0;
        finish(wd);
    }
}

static void meet_header(Wd179x *wd)
{
    if (wd_decode(wd->command) != WD_READ_ADDRESS) {
        after_bytes(wd, RAW_HEADER_SIZE, check_header);
        return;
    }
    begin_field(wd, RAW_HEADER_SIZE);
    raw_header(wd->record, wd->field);
    after_bytes(wd, 1, read_byte);
}

static void give_up(Wd179x *wd)
{
    wd->record = NULL;
    fail(wd, WD_NOT_FOUND);
}

static void await_header(Wd179x *wd)
{
    const RecordList *passing = &under_head(wd)->passing;
    const uint64_t turn = turn_time(wd);
    uint64_t wait = NEVER;
    for (size_t i = 0; i < passing->count && is_ready(wd); i++) {
        const uint64_t place = passing->items[i]->position * (turn / FLOPPY_TURN);
        const uint64_t distance = (place + turn - wd->due % turn) % turn;
        if (distance < wait) {
            wait = distance;
            wd->record = passing->items[i];
        }
    }
    const uint64_t left = wd->give_up > wd->due ? wd->give_up - wd->due : 0;
    after(wd, MIN(wait, left), wait < left ? meet_header : give_up);
}

static void search(Wd179x *wd)
{
    wd->give_up = wd->due + SEARCH_TURNS * turn_time(wd);
    await_header(wd);
}

/* Type I */

static void end_stepping(Wd179x *wd)
{
    if (wd->command & FLAG_VERIFY)
        after(wd, microseconds(wd, SETTLE_US), search);
    else
        after(wd, microseconds(wd, REACTION_US), finish);
}

/* Any other drive is an empty one, whose head never leaves home. */
static bool at_track_0(const Wd179x *wd)
{
    return !wd->lines.selected || wd->cylinder == 0;
}

/* The head moves at once: some systems time their own steps, and cut each command short. */
static void step(Wd179x *wd, bool update, void (*next)(Wd179x *))
{
    static const uint32_t step_us[] = {6000, 12000, 20000, 30000};
    if (wd->stepping_out && at_track_0(wd)) {
        wd->track = 0;
        end_stepping(wd);
        return;
    }
    const int direction = wd->stepping_out ? -1 : 1;
    const uint32_t end_stop = MIN(MAX(END_STOP, wd->floppy->disk->cylinders), UINT8_MAX);
    if (update)
        wd->track = (uint8_t)(wd->track + direction);
    if (wd->lines.selected && (wd->stepping_out || wd->cylinder < end_stop))
        wd->cylinder = (uint8_t)(wd->cylinder + direction);
    after(wd, microseconds(wd, step_us[wd->command & FLAG_STEP_RATE]), next);
}

static void seek(Wd179x *wd)
{
    const bool restoring = wd_decode(wd->command) == WD_RESTORE;
    if (wd->steps == MAX_STEPS || (!restoring && wd->track == wd->data)) {
        end_stepping(wd);
        return;
    }
    wd->steps++;
    wd->stepping_out = restoring || wd->data < wd->track;
    step(wd, true, seek);
}

static void begin_type_1(Wd179x *wd, WdCommand command)
{
    wd->head_loaded = wd->command & (WD_FLAG_LOAD_HEAD | FLAG_VERIFY);
    if (command == WD_RESTORE) {
        wd->track = MAX_STEPS;
        wd->data = 0;
    }
    if (command == WD_STEP_IN || command == WD_STEP_OUT)
        wd->stepping_out = command == WD_STEP_OUT;
    if (command <= WD_SEEK)
        seek(wd);
    else
        step(wd, wd->command & FLAG_UPDATE, end_stepping);
}

/* Types II and III */

static void begin_track(Wd179x *wd)
{
    FloppyTrack *track = under_head(wd);
    const uint64_t to_index = turn_time(wd) - wd->due % turn_time(wd);
    begin_field(wd, track->bytes);
    if (wd_decode(wd->command) == WD_READ_TRACK) {
        track->read_whole = true;
        raw_track_read(wd->floppy, track, wd->field);
        after(wd, to_index, read_byte);
    } else {
        wd->drq = true;
        after(wd, to_index < microseconds(wd, REACTION_US) ? to_index + turn_time(wd) : to_index,
              open_write_gate);
    }
}

static void begin_transfer(Wd179x *wd, WdCommand command)
{
    wd->head_loaded = true;
    if (!is_ready(wd))
        after(wd, microseconds(wd, REACTION_US), finish);
    else
        after(wd, wd->command & FLAG_SETTLE ? microseconds(wd, SETTLE_US) : 0,
              command >= WD_READ_TRACK ? begin_track : search);
}

/* Type IV */

static void force_interrupt(Wd179x *wd, uint8_t command)
{
    if (wd_busy(wd)) {
        if (wd->next == write_byte && wd->at)
            commit(wd);
        wd->next = NULL;
        tell(wd, WD_CUT_SHORT);
    } else {
        wd->status = 0;
        wd->transfer_status = false;
    }
    wd->command = command;
    wd->interrupt_on = command & 0x0F;
    wd->drq = false;
    wd->intrq = command & ON_NOW;
    tell(wd, WD_BEGAN);
    tell(wd, WD_ENDED);
}

/* The registers */

static void begin(Wd179x *wd, uint64_t now, uint8_t value)
{
    const WdCommand command = wd_decode(value);
    if (command == WD_FORCE_INTERRUPT) {
        force_interrupt(wd, value);
        return;
    }
    if (wd_busy(wd))
        return;
    wd->command = value;
    wd->due = now;
    wd->status = 0;
    wd->steps = wd->sectors_done = 0;
    wd->record = wd->data_from = NULL;
    wd->interrupt_on &= ON_NOW;
    wd->intrq = wd->interrupt_on;
    wd->drq = wd->delivering = false;
    wd->transfer_status = command >= WD_READ_SECTOR;
    if (wd->transfer_status && wd->is_2797)
        wd->lines.side = !!(value & WD_FLAG_SIDE);
    tell(wd, WD_BEGAN);
    if (wd->transfer_status)
        begin_transfer(wd, command);
    else
        begin_type_1(wd, command);
}

static uint64_t next_index_interrupt(const Wd179x *wd)
{
    if (!(wd->interrupt_on & ON_INDEX) || !is_ready(wd))
        return NEVER;
    return (wd->synced / turn_time(wd) + 1) * turn_time(wd);
}

uint64_t wd_next_change(const Wd179x *wd)
{
    return wd_busy(wd) ? wd->due : next_index_interrupt(wd);
}

void wd_sync(Wd179x *wd, uint64_t now)
{
    while (wd->next && wd->due <= now)
        wd->next(wd);
    if (next_index_interrupt(wd) <= now)
        wd->intrq = true;
    wd->synced = now;
}

static uint8_t read_status(Wd179x *wd, uint64_t now)
{
    wd->intrq = wd->interrupt_on & ON_NOW;
    const uint8_t status =
        wd->status | (wd_busy(wd) ? WD_BUSY : 0) | (is_ready(wd) ? 0 : WD_NOT_READY);
    if (wd->transfer_status)
        return status | (wd->drq ? WD_DRQ : 0);
    const bool index =
        is_ready(wd) && now % turn_time(wd) < microseconds(wd, INDEX_PULSE_BYTES * BYTE_US);
    return status | (index ? WD_INDEX : 0) | (at_track_0(wd) ? WD_TRACK_0 : 0) |
           (wd->head_loaded ? WD_HEAD_LOADED : 0);
}

uint8_t wd_read(Wd179x *wd, uint64_t now, WdRegister which)
{
    wd_sync(wd, now);
    if (which == WD_COMMAND)
        return read_status(wd, now);
    if (which != WD_DATA)
        return which == WD_TRACK ? wd->track : wd->sector;
    if (wd->drq && wd->data_from && wd->at && !wd->delivering) {
        wd->delivering = true;
        wd->data_from->reads++;
        tell(wd, WD_DELIVERING);
    }
    wd->drq = false;
    return wd->data;
}

void wd_write(Wd179x *wd, uint64_t now, WdRegister which, uint8_t value)
{
    wd_sync(wd, now);
    switch (which) {
    case WD_COMMAND:
        begin(wd, now, value);
        break;
    case WD_TRACK:
        wd->track = value;
        break;
    case WD_SECTOR:
        wd->sector = value;
        break;
    case WD_DATA:
        wd->data = value;
        wd->data_from = NULL;
        wd->drq = false;
        break;
    }
}

void wd_set_lines(Wd179x *wd, uint64_t now, WdLines lines)
{
    wd_sync(wd, now);
    const bool was_ready = is_ready(wd);
    if (wd->is_2797)
        lines.side = wd->lines.side;
    wd->lines = lines;
    if (was_ready != is_ready(wd) && wd->interrupt_on & (was_ready ? ON_NOT_READY : ON_READY))
        wd->intrq = true;
}

#include "formats/fs/isdos/descriptor.h"

#include <ctype.h>

#include "base/buffer.h"
#include "formats/name.h"

bool isdos_is_inner(Span block, uint32_t number)
{
    return isdos_is_directory(block) && span_le16(block, ISDOS_FIRST) == number && number > 0;
}

bool isdos_name_is_plausible(Span raw)
{
    for (uint32_t i = span_u8(raw, 0) ? 0 : 1; i < ISDOS_NAME_SIZE; i++)
        if (span_u8(raw, i) < ' ')
            return false;
    return !span_is_all(span_sub(raw, 0, ISDOS_NAME_SIZE + 1), span_u8(raw, 0));
}

static Span stem_of(Span raw)
{
    return span_trim_end(span_sub(raw, 0, ISDOS_STEM_SIZE), ' ');
}

static Span type_of(Span raw)
{
    return span_trim_end(span_sub(raw, ISDOS_STEM_SIZE, ISDOS_NAME_SIZE - ISDOS_STEM_SIZE), ' ');
}

static bool is_legal(Span part)
{
    for (size_t i = 0; i < part.size; i++) {
        const uint8_t c = part.data[i];
        const bool russian = (c >= 0x80 && c <= 0xAF) || (c >= 0xE0 && c <= 0xF1);
        if (!russian && !(c && c < 0x80 && (isalnum(c) || strchr("#$&+-=_`", c))))
            return false;
    }
    return true;
}

bool isdos_name_is_legal(Span raw)
{
    return stem_of(raw).size && is_legal(stem_of(raw)) && is_legal(type_of(raw));
}

const char *isdos_name(Arena *arena, Span raw)
{
    return name_escape(arena, stem_of(raw), type_of(raw), CHARSET_CP866);
}

const char *isdos_attributes(Arena *arena, Span raw)
{
    static const struct {
        uint8_t bit;
        const char *word;
    } words[] = {{ISDOS_HIDDEN, "hidden"},
                 {ISDOS_READ_PROTECTED, "no-read"},
                 {ISDOS_WRITE_PROTECTED, "no-write"},
                 {ISDOS_DELETE_PROTECTED, "no-delete"}};
    if (isdos_is_system_file(raw))
        return "system";
    Buffer text = {.arena = arena};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (span_u8(raw, ISDOS_STATUS) & words[i].bit)
            buffer_printf(&text, "%s%s", text.size ? " " : "", words[i].word);
    return text.size ? buffer_string(&text) : NULL;
}

const char *isdos_date(Arena *arena, uint16_t packed)
{
    static const uint8_t days[16] = {0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const unsigned year = 1980U + (packed >> 9);
    const unsigned month = packed >> 5 & 0x0F;
    const unsigned day = packed & 0x1F;
    const bool leap = year % 4 == 0 && year != 2100;
    if (day == 0 || day > days[month] || (month == 2 && day == 29 && !leap))
        return NULL;
    return arena_printf(arena, "%u-%02u-%02u", year, month, day);
}

uint16_t isdos_checksum(uint16_t so_far, Span bytes)
{
    for (size_t i = 0; i < bytes.size; i++)
        so_far = (uint16_t)(so_far - bytes.data[i]);
    return so_far;
}

static void add_run(Arena *arena, const Volume *volume, UnitList *blocks, uint32_t first,
                    uint32_t count)
{
    const uint32_t end = MIN(first + count, MAX(first, volume->unit_count) + 1);
    for (uint32_t block = first; block < end; block++)
        VEC_PUSH(arena, blocks, block);
}

static IsdosBody read_segments(Arena *arena, const Volume *volume, uint32_t block, uint32_t most)
{
    IsdosBody body = {.segment_block = block};
    const Span list = block < volume->unit_count ? isdos_block(volume, block).data : (Span){0};
    const uint32_t count = span_u8(list, 0);
    if (count > ISDOS_MAX_SEGMENTS) {
        body.fault = "claims more segments than it can hold";
        return body;
    }
    for (uint32_t i = 0; i < count && body.blocks.count < most; i++) {
        const Span segment = span_from(list, 1 + i * ISDOS_SEGMENT_SIZE);
        if (span_u8(segment, 2) == 0)
            body.fault = "lists a segment of no blocks";
        add_run(arena, volume, &body.blocks, span_le16(segment, 0),
                MIN(span_u8(segment, 2), most - (uint32_t)body.blocks.count));
    }
    return body;
}

IsdosBody isdos_file_body(Arena *arena, const Volume *volume, Span raw)
{
    const uint32_t start = span_le16(raw, ISDOS_BODY);
    if (!(span_u8(raw, ISDOS_STATUS) & ISDOS_CONTIGUOUS))
        return read_segments(arena, volume, start, ISDOS_MAX_BLOCKS);
    IsdosBody body = {.segment_block = NO_UNIT};
    add_run(arena, volume, &body.blocks, start,
            (uint32_t)divide_up(span_le24(raw, ISDOS_LENGTH), ISDOS_BLOCK_SIZE));
    return body;
}

bool isdos_could_be_file(const Volume *volume, Span raw)
{
    const uint32_t length = isdos_is_directory(raw) ? 0 : span_le24(raw, ISDOS_LENGTH);
    return raw.size == ISDOS_DESCRIPTOR_SIZE && isdos_name_is_plausible(raw) &&
           span_le16(raw, ISDOS_BODY) < volume->unit_count &&
           length / ISDOS_BLOCK_SIZE <= volume->unit_count;
}

/* The slot count may outrun the length, but a spoilt one must not take in the files that follow. */
static uint32_t contiguous_directory_size(const Volume *volume, uint32_t first, Span inner)
{
    const uint32_t slots = MIN(span_u8(inner, ISDOS_SLOT_COUNT), ISDOS_SLOTS);
    uint32_t blocks = (uint32_t)MAX(divide_up(span_le16(inner, ISDOS_LENGTH), ISDOS_BLOCK_SIZE), 1);
    while (blocks * ISDOS_SLOTS_PER_BLOCK < slots &&
           isdos_could_be_file(volume, span_sub(isdos_block(volume, first + blocks).data, 0,
                                                ISDOS_DESCRIPTOR_SIZE)))
        blocks++;
    return blocks * ISDOS_BLOCK_SIZE;
}

IsdosBody isdos_directory_body(Arena *arena, const Volume *volume, uint32_t first)
{
    enum {
        MOST_BLOCKS = UINT8_MAX
    };
    const Span inner = isdos_block(volume, first).data;
    IsdosBody body = {.segment_block = NO_UNIT};
    uint32_t size = ISDOS_BLOCK_SIZE;
    if (span_u8(inner, ISDOS_STATUS) & ISDOS_CONTIGUOUS) {
        size = contiguous_directory_size(volume, first, inner);
    } else {
        const IsdosBody listed =
            read_segments(arena, volume, span_le16(inner, ISDOS_BODY), MOST_BLOCKS);
        if (listed.blocks.count && listed.blocks.items[0] == first)
            return listed;
        body.fault = "does not start with the directory's first block";
    }
    add_run(arena, volume, &body.blocks, first, (uint32_t)divide_up(size, ISDOS_BLOCK_SIZE));
    return body;
}

Span isdos_slot(const Volume *volume, UnitList directory, uint32_t slot)
{
    const uint32_t nth = slot / ISDOS_SLOTS_PER_BLOCK;
    if (nth >= directory.count || directory.items[nth] >= volume->unit_count)
        return (Span){0};
    return span_sub(isdos_block(volume, directory.items[nth]).data, isdos_slot_offset(slot),
                    ISDOS_DESCRIPTOR_SIZE);
}

uint32_t isdos_count_live(const Volume *volume, UnitList directory)
{
    const uint32_t slots = span_u8(isdos_slot(volume, directory, 0), ISDOS_SLOT_COUNT);
    uint32_t live = 0;
    for (uint32_t slot = 1; slot < MIN(slots, ISDOS_SLOTS); slot++)
        live += isdos_exists(isdos_slot(volume, directory, slot));
    return live;
}

static void add_block_field(Arena *arena, FieldList *fields, Span block, uint32_t offset,
                            const char *name)
{
    const uint32_t number = span_le16(block, offset);
    field_add(arena, fields, offset, 2, name, "%u", number)->leads_to = number;
}

void isdos_describe_descriptors(Span block, uint32_t number, Arena *arena, FieldList *fields)
{
    for (uint32_t at = 0; at < ISDOS_BLOCK_SIZE; at += ISDOS_DESCRIPTOR_SIZE) {
        const Span raw = span_sub(block, at, ISDOS_DESCRIPTOR_SIZE);
        if (!isdos_name_is_plausible(raw))
            continue;
        const uint8_t status = span_u8(raw, ISDOS_STATUS);
        field_add(arena, fields, at, ISDOS_NAME_SIZE, "name", "%s", isdos_name(arena, raw));
        field_add(arena, fields, at + ISDOS_STATUS, 1, "status", "%s%s %s",
                  isdos_exists(raw) ? "" : "deleted ",
                  status & ISDOS_CONTIGUOUS ? "contiguous" : "segmented",
                  isdos_is_directory(raw) ? "directory" : "file");
        if (at == 0 && isdos_is_inner(raw, number)) {
            add_block_field(arena, fields, block, ISDOS_PARENT, "parent");
            field_add(arena, fields, ISDOS_SLOT_COUNT, 1, "slots in use", "%u",
                      span_u8(raw, ISDOS_SLOT_COUNT));
            field_add(arena, fields, ISDOS_LIVE_COUNT, 1, "live entries", "%u",
                      span_u8(raw, ISDOS_LIVE_COUNT));
        } else if (isdos_is_directory(raw)) {
            add_block_field(arena, fields, block, at + ISDOS_FIRST, "first block");
        } else {
            field_add(arena, fields, at + ISDOS_LENGTH, 3, "length", "%u",
                      span_le24(raw, ISDOS_LENGTH));
            add_block_field(arena, fields, block, at + ISDOS_BODY,
                            status & ISDOS_CONTIGUOUS ? "first block" : "segment block");
            field_add(arena, fields, at + ISDOS_CHECKSUM, 2, "checksum", "%04X",
                      span_le16(raw, ISDOS_CHECKSUM));
        }
    }
}

void isdos_describe_segments(Span block, Arena *arena, FieldList *fields)
{
    field_add(arena, fields, 0, 1, "segments", "%u", span_u8(block, 0));
    for (uint32_t i = 0; i < MIN(span_u8(block, 0), ISDOS_MAX_SEGMENTS); i++) {
        const uint32_t at = 1 + i * ISDOS_SEGMENT_SIZE;
        add_block_field(arena, fields, block, at, "first block");
        field_add(arena, fields, at + 2, 1, "blocks", "%u", span_u8(block, at + 2));
    }
}

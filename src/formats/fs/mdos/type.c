/* Type letters. ERASE writes over the letter, so a deleted file's has to be inferred. */
#include "content/zx_basic.h"
#include "formats/fs/mdos/entry.h"

enum {
    LONGEST_PROGRAM = 0x10000,
};

static const uint8_t letters[] = {
    [ZX_NONE] = 'B', [ZX_PROGRAM] = 'P',    [ZX_NUMBERS] = 'N',  [ZX_CHARACTERS] = 'C',
    [ZX_CODE] = 'B', [ZX_HEADERLESS] = 'H', [ZX_SNAPSHOT] = 'S', [ZX_STREAM] = 'Q',
};

ZxKind mdos_kind_of(uint8_t letter)
{
    for (ZxKind kind = ZX_PROGRAM; kind < COUNT_OF(letters); kind++)
        if (letters[kind] == letter)
            return kind;
    return ZX_NONE;
}

uint8_t mdos_letter_of(ZxKind kind)
{
    return letters[kind];
}

/* How much of a file is BASIC lines. With no `sectors`, it is taken to run on from `first`. */
static uint32_t read_lines(const Volume *volume, UnitList sectors, uint32_t first, uint32_t size)
{
    uint8_t program[LONGEST_PROGRAM];
    size = MIN(size, sizeof program);
    for (uint32_t i = 0; i * MDOS_SECTOR_SIZE < size; i++)
        volume_read(volume, i < sectors.count ? sectors.items[i] : first + i,
                    program + i * MDOS_SECTOR_SIZE);
    return (uint32_t)zx_basic_lines_size((Span){program, size});
}

uint32_t mdos_program_length(const Volume *volume, UnitList sectors, uint32_t size)
{
    const uint32_t length = read_lines(volume, sectors, 0, size);
    return length ? length : size;
}

static bool is_program(const Volume *volume, Span raw)
{
    const uint32_t stated = span_le16(raw, MDOS_ENTRY_PARAMETER2);
    if (stated == 0 || stated > mdos_entry_length(raw))
        return false;
    const uint32_t found =
        read_lines(volume, (UnitList){0}, span_le16(raw, MDOS_ENTRY_FIRST), stated);
    /* The lines also break off where the file was split, or has been written over. */
    return found == stated || (stated > MDOS_SECTOR_SIZE && found >= MDOS_SECTOR_SIZE / 2);
}

static ZxKind array_kind(const Volume *volume, Span raw)
{
    const ZxKind named = zx_array_kind_of_name(span_u8(raw, MDOS_ENTRY_VARIABLE));
    const Span head = mdos_sector(volume, span_le16(raw, MDOS_ENTRY_FIRST)).data;
    return zx_array_kind_from_head(head, mdos_entry_length(raw)) == named ? named : ZX_NONE;
}

ZxKind mdos_infer_kind(const Volume *volume, Span raw)
{
    const uint8_t flag = span_u8(raw, MDOS_ENTRY_FLAG);
    if (mdos_entry_length(raw) == MDOS_SNAPSHOT_SIZE)
        return ZX_SNAPSHOT;
    if (span_u8(raw, MDOS_ENTRY_LENGTH_HIGH))
        return ZX_STREAM;
    if (is_program(volume, raw))
        return ZX_PROGRAM;
    const ZxKind array = array_kind(volume, raw);
    if (array != ZX_NONE)
        return array;
    return flag && flag != MDOS_FILLER ? ZX_HEADERLESS : ZX_CODE;
}

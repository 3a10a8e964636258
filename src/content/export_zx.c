#include "content/export_zx.h"

enum {
    FLAG_HEADER = 0x00,
    FLAG_DATA = 0xFF,
    BLOCK_OVERHEAD = 2, /* the flag and the parity byte, which a block's length counts */

    /* An MDOS snapshot is memory from 0x3F80, with the registers pushed just below the screen. */
    SNAPSHOT_FLAGS = 104,
    SNAPSHOT_I = 105,
    SNAPSHOT_IY = 106,
    SNAPSHOT_OTHER_SET = 110,
    SNAPSHOT_AF = 124,
    SNAPSHOT_RAM = 128,
    SNAPSHOT_SIZE = SNAPSHOT_RAM + 48 * 1024,
    SNAPSHOT_BORDER = SNAPSHOT_RAM + 0x5C48 - 0x4000, /* the system variable BORDCR */
    INTERRUPTS_ON = 0x04,
};

static void add_block(Buffer *out, uint8_t flag, Span payload)
{
    uint8_t parity = flag;
    for (size_t i = 0; i < payload.size; i++)
        parity ^= payload.data[i];
    buffer_le16(out, (uint32_t)payload.size + BLOCK_OVERHEAD);
    buffer_u8(out, flag);
    buffer_add(out, payload);
    buffer_u8(out, parity);
}

static void add_header(Buffer *out, const ZxHeader *header, uint32_t length)
{
    Buffer payload = {.arena = out->arena};
    buffer_u8(&payload, header->kind - ZX_PROGRAM); /* the kinds are in the tape's order */
    buffer_add(&payload, SPAN_OF(header->name));
    buffer_le16(&payload, length);
    buffer_le16(&payload, header->parameter1);
    buffer_le16(&payload, header->parameter2);
    add_block(out, FLAG_HEADER, buffer_span(&payload));
}

bool export_tap(Buffer *out, Span bytes, const ZxHeader *header, Error *error)
{
    if (header->kind == ZX_SNAPSHOT)
        return FAIL(error, "a snapshot has no tape form; try --as sna");
    if (header->kind == ZX_STREAM)
        return FAIL(error, "a sequential file has no tape form");
    const Span data = header->length ? span_sub(bytes, 0, header->length) : bytes;
    if (data.size > UINT16_MAX - BLOCK_OVERHEAD)
        return FAIL(error, "%zu bytes are too many for a tape block", data.size);
    if (header->kind != ZX_HEADERLESS)
        add_header(out, header, (uint32_t)data.size);
    add_block(out, header->kind == ZX_HEADERLESS ? header->flag : FLAG_DATA, data);
    return true;
}

bool export_sna(Buffer *out, Span bytes, const ZxHeader *header, Error *error)
{
    if (header->kind != ZX_SNAPSHOT && (header->kind != ZX_NONE || bytes.size != SNAPSHOT_SIZE))
        return FAIL(error, "it is not an MDOS snapshot");
    if (bytes.size != SNAPSHOT_SIZE)
        return FAIL(error, "the snapshot has %zu bytes, not %d: it is packed or incomplete",
                    bytes.size, SNAPSHOT_SIZE);
    const uint8_t i = bytes.data[SNAPSHOT_I];
    buffer_u8(out, i);
    buffer_add(out, span_sub(bytes, SNAPSHOT_OTHER_SET, SNAPSHOT_AF - SNAPSHOT_OTHER_SET));
    buffer_add(out, span_sub(bytes, SNAPSHOT_IY, SNAPSHOT_OTHER_SET - SNAPSHOT_IY));
    buffer_u8(out, bytes.data[SNAPSHOT_FLAGS] & INTERRUPTS_ON);
    buffer_u8(out, 0); /* R is not saved */
    buffer_add(out, span_sub(bytes, SNAPSHOT_AF, SNAPSHOT_RAM - SNAPSHOT_AF));
    buffer_u8(out, i == ROM_VECTOR_PAGE ? 1 : 2);
    buffer_u8(out, bytes.data[SNAPSHOT_BORDER] >> 3 & 7);
    buffer_add(out, span_from(bytes, SNAPSHOT_RAM));
    return true;
}

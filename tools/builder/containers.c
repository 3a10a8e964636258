#include "builder/containers.h"

#include <zlib.h>

#include <assert.h>

#include "base/buffer.h"
#include "builder/builder.h"
#include "formats/container/writer.h"

Disk *wrap_tracks_of(Arena *arena, Span file)
{
    const Disk *disk = image_tracked_disk(builder_examine(arena, file, NULL));
    assert(disk);
    return arena_copy(arena, disk, sizeof *disk);
}

Disk *wrap_tracks_of_raw(Arena *arena, Span raw, Geometry geometry)
{
    Disk *disk = disk_lay_tracks(arena, disk_new_flat(arena, "raw", raw, 0), &geometry);
    assert(disk);
    return disk;
}

Sector *wrap_sector(const Disk *disk, uint32_t cyl, uint32_t head, uint32_t id)
{
    Sector *sector = disk_track(disk, cyl, head)->sectors.items;
    while (sector->id != id)
        sector++;
    return sector;
}

void wrap_lose_sector(Disk *disk, uint32_t cyl, uint32_t head, uint32_t id)
{
    Track *track = disk_add_track(disk, cyl, head);
    Sector *sector = wrap_sector(disk, cyl, head, id);
    memmove(sector, sector + 1, (VEC_LAST(&track->sectors) - sector) * sizeof *sector);
    track->sectors.count--;
}

void wrap_interleave(Arena *arena, Disk *disk, uint32_t factor)
{
    for (uint32_t number = 0; number < disk->cylinders * 2; number++) {
        Track *track = &disk->tracks[number];
        const size_t count = track->sectors.count;
        Sector *spread = ARENA_ARRAY(arena, Sector, count);
        for (size_t i = 0, at = 0; i < count; i++, at = (at + factor) % count) {
            while (spread[at].size)
                at = (at + 1) % count;
            spread[at] = track->sectors.items[i];
        }
        track->sectors.items = spread;
        track->sectors.capacity = count;
    }
}

Disk *wrap_double_step(Arena *arena, const Disk *disk)
{
    Disk *wide = disk_new_tracked(arena, disk->container);
    wide->store = disk->store;
    for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++)
        for (uint32_t head = 0; head < disk->sides; head++)
            *disk_add_track(wide, cyl * 2, head) = *disk_track(disk, cyl, head);
    return wide;
}

static const Track *nth_track(const Disk *disk, uint32_t number)
{
    return disk_track(disk, number / disk->sides, number % disk->sides);
}

static void put_id(Buffer *out, const Sector *sector)
{
    const uint8_t id[] = {sector->id_cyl, sector->id_head, sector->id, sector->size_code};
    buffer_add(out, SPAN_OF(id));
}

static Span data_of(Arena *arena, const Disk *disk, const Sector *sector)
{
    return sector->state == SECTOR_MISSING ? (Span){0}
                                           : disk_sector_as_recorded(arena, disk, sector, 0);
}

Span wrap_edsk(Arena *arena, const Disk *disk)
{
    Span file = {0};
    Error error;
    edsk_write(arena, disk, &file, &(Losses){0}, &error);
    return file;
}

Span wrap_imd(Arena *arena, const Disk *disk)
{
    return imd_write(arena, disk, &(Losses){0});
}

/* Where all tracks are alike, the two kinds differ only in the header and in bytes unused here. */
Span wrap_plain_dsk(Arena *arena, const Disk *disk)
{
    const Span extended = wrap_edsk(arena, disk);
    uint8_t *file = arena_copy(arena, extended.data, extended.size);
    span_copy(file, 0x30, SPAN_LITERAL("MV - CPCEMU Disk-File\r\nDisk-Info\r\n"));
    put_le16(file + 0x32, file[0x34] * 256);
    memset(file + 0x34, 0, 256 - 0x34);
    return (Span){file, extended.size};
}

static uint16_t td0_crc(Span bytes)
{
    uint32_t crc = 0;
    for (size_t bit = 0; bit < bytes.size * 8; bit++)
        crc = crc << 1 ^ ((crc >> 15 ^ bytes.data[bit / 8] >> (7 - bit % 8)) & 1 ? 0xA097 : 0);
    return (uint16_t)crc;
}

Span wrap_td0_body(Arena *arena, bool advanced, uint8_t version, Span body)
{
    const uint8_t header[] = {0, 0, version, 0, 1, 0, 0, 2};
    Buffer out = {.arena = arena};
    buffer_text(&out, advanced ? "td" : "TD");
    buffer_add(&out, SPAN_OF(header));
    buffer_le16(&out, td0_crc(buffer_span(&out)));
    buffer_add(&out, body);
    return buffer_span(&out);
}

static void put_td0_sector(Buffer *out, const Sector *sector, Span data)
{
    static const uint8_t flags[] = {
        [SECTOR_DELETED_MARK] = 0x04, [SECTOR_BAD_CRC] = 0x02, [SECTOR_MISSING] = 0x20};
    put_id(out, sector);
    buffer_u8(out, flags[sector->state] | (sector->bad_id ? 0x40 : 0));
    buffer_u8(out, td0_crc(data));
    if (data.size == 0)
        return;
    const bool blank = span_is_all(data, data.data[0]);
    buffer_le16(out, blank ? 5 : 1 + (uint32_t)data.size);
    buffer_u8(out, blank);
    if (blank)
        buffer_le16(out, (uint32_t)data.size / 2);
    buffer_add(out, span_sub(data, 0, blank ? 2 : data.size));
}

Span wrap_td0(Arena *arena, const Disk *disk)
{
    Buffer out = {.arena = arena};
    for (uint32_t number = 0; number < disk->cylinders * disk->sides; number++) {
        const Track *track = nth_track(disk, number);
        const uint8_t header[] = {(uint8_t)track->sectors.count, (uint8_t)(number / disk->sides),
                                  (uint8_t)(number % disk->sides)};
        buffer_add(&out, SPAN_OF(header));
        buffer_u8(&out, td0_crc(SPAN_OF(header)));
        for (size_t i = 0; i < track->sectors.count; i++)
            put_td0_sector(&out, &track->sectors.items[i],
                           data_of(arena, disk, &track->sectors.items[i]));
    }
    buffer_u8(&out, 0xFF);
    return wrap_td0_body(arena, false, 21, buffer_span(&out));
}

Span wrap_fdi(Arena *arena, const Disk *disk)
{
    static const uint8_t flags[] = {[SECTOR_DELETED_MARK] = 0x80, [SECTOR_MISSING] = 0x40};
    Buffer out = {.arena = arena};
    Buffer data = {.arena = arena};
    buffer_add(&out, SPAN_OF("FDI"));
    buffer_le16(&out, disk->cylinders);
    buffer_le16(&out, disk->sides);
    buffer_fill(&out, 0, 6);
    for (uint32_t number = 0; number < disk->cylinders * disk->sides; number++) {
        const Track *track = nth_track(disk, number);
        const uint32_t start = (uint32_t)data.size;
        buffer_le32(&out, start);
        buffer_le16(&out, 0);
        buffer_u8(&out, (uint32_t)track->sectors.count);
        for (size_t i = 0; i < track->sectors.count; i++) {
            const Sector *sector = &track->sectors.items[i];
            put_id(&out, sector);
            buffer_u8(&out, flags[sector->state] | sector_is_sound(sector->state)
                                                       << sector->size_code);
            buffer_le16(&out, (uint32_t)data.size - start);
            buffer_add(&data, data_of(arena, disk, sector));
        }
    }
    put_le16(out.data + 8, (uint32_t)out.size);
    buffer_add(&out, SPAN_OF("made for a test"));
    put_le16(out.data + 10, (uint32_t)out.size);
    buffer_add(&out, buffer_span(&data));
    return buffer_span(&out);
}

/* A gap, an address mark, the bytes and their CRC. `flags` has a byte for each byte. */
static void put_udi_field(Buffer *bytes, Buffer *flags, bool fm, uint8_t mark, Span data, bool bad)
{
    buffer_fill(bytes, fm ? 0xFF : 0x4E, 22);
    buffer_fill(bytes, 0, 12);
    const size_t start = bytes->size;
    buffer_fill(flags, 0, start - flags->size);
    buffer_fill(flags, 1, fm ? 1 : 3);
    buffer_fill(bytes, 0xA1, fm ? 0 : 3);
    buffer_u8(bytes, mark);
    buffer_add(bytes, data);
    const uint16_t crc = hash_crc16(CRC16_START, span_from(buffer_span(bytes), start)) ^ bad;
    buffer_u8(bytes, crc >> 8);
    buffer_u8(bytes, crc);
    buffer_fill(flags, 0, bytes->size - flags->size);
}

static void put_udi_track(Buffer *out, const Disk *disk, const Track *track, uint32_t turn)
{
    const bool fm = track->encoding == ENCODING_FM;
    Buffer bytes = {.arena = out->arena};
    Buffer flags = {.arena = out->arena};
    for (size_t i = 0; i < track->sectors.count; i++) {
        const Sector *sector = &track->sectors.items[i];
        Buffer id = {.arena = out->arena};
        put_id(&id, sector);
        put_udi_field(&bytes, &flags, fm, 0xFE, buffer_span(&id), sector->bad_id);
        if (sector->state != SECTOR_MISSING)
            put_udi_field(&bytes, &flags, fm, sector->state == SECTOR_DELETED_MARK ? 0xF8 : 0xFB,
                          data_of(out->arena, disk, sector), !sector_is_sound(sector->state));
    }
    buffer_u8(out, fm);
    buffer_le16(out, (uint32_t)bytes.size);
    uint8_t *turned = buffer_extend(out, bytes.size + divide_up(bytes.size, 8));
    for (size_t i = 0; i < bytes.size; i++) {
        const size_t at = (i + turn) % bytes.size;
        turned[at] = bytes.data[i];
        turned[bytes.size + at / 8] |= (uint8_t)(flags.data[i] << at % 8);
    }
}

static uint32_t udi_sum(Span bytes)
{
    uint32_t sum = UINT32_MAX;
    for (size_t i = 0; i < bytes.size; i++) {
        sum = ~sum ^ bytes.data[i];
        for (int bit = 0; bit < 8; bit++)
            sum = (sum >> 1 | (sum & 0x80000000)) ^ (sum & 1 ? 0xEDB88320 : 0);
        sum = ~sum;
    }
    return sum;
}

Span wrap_udi_turned(Arena *arena, const Disk *disk, const char *comment, uint32_t turn)
{
    Buffer out = {.arena = arena};
    buffer_text(&out, "UDI!");
    buffer_fill(&out, 0, 5);
    buffer_u8(&out, disk->cylinders - 1);
    buffer_u8(&out, disk->sides - 1);
    buffer_u8(&out, comment != NULL);
    buffer_le32(&out, 0);
    for (uint32_t number = 0; number < disk->cylinders * disk->sides; number++)
        put_udi_track(&out, disk, nth_track(disk, number), turn);
    if (comment)
        buffer_add(&out, (Span){(const uint8_t *)comment, strlen(comment) + 1});
    put_le32(out.data + 4, (uint32_t)out.size);
    buffer_le32(&out, udi_sum(buffer_span(&out)));
    return buffer_span(&out);
}

Span wrap_udi(Arena *arena, const Disk *disk)
{
    return wrap_udi_turned(arena, disk, NULL, 0);
}

Span wrap_hdf(Arena *arena, Span sectors, bool halved)
{
    enum {
        DATA = 534
    };
    Buffer out = {.arena = arena};
    buffer_text(&out, "RS-IDE\x1A\x11");
    buffer_u8(&out, halved);
    buffer_le16(&out, DATA);
    buffer_fill(&out, 0, DATA - out.size);
    for (size_t i = 0; i < sectors.size; i += halved ? 2 : 1)
        buffer_u8(&out, sectors.data[i]);
    return buffer_span(&out);
}

Span wrap_gzip(Arena *arena, Span bytes)
{
    enum {
        GZIP_WINDOW = MAX_WBITS + 16
    };
    z_stream stream = {.next_in = arena_copy(arena, bytes.data, bytes.size),
                       .avail_in = (uInt)bytes.size};
    builder_must(deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, MAX_MEM_LEVEL,
                              Z_DEFAULT_STRATEGY) == Z_OK,
                 "a compressor");
    stream.avail_out = (uInt)deflateBound(&stream, bytes.size);
    uint8_t *packed = stream.next_out = arena_array(arena, stream.avail_out, 1);
    builder_must(deflate(&stream, Z_FINISH) == Z_STREAM_END, "a gzip file");
    deflateEnd(&stream);
    return (Span){packed, stream.total_out};
}

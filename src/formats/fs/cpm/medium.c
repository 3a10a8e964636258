#include "formats/fs/cpm/medium.h"

enum {
    MAX_SHAPES = 48,
    MAX_FLOPPY_CYLINDERS = 86,
    USUAL_FIRST_ID = 1,

    SPEC_FORMAT = 0,
    SPEC_SIDES = 1,
    SPEC_CYLINDERS = 2,
    SPEC_SECTORS = 3,
    SPEC_SIZE_CODE = 4,
    SPEC_BOOT_TRACKS = 5,
    SPEC_BLOCK_SHIFT = 6,
    SPEC_DIRECTORY_BLOCKS = 7,
    SPEC_SECTOR_SIZE = 512,
};

CpmBootRecord cpm_boot_record(Span sector)
{
    if (span_matches(sector, 1, "IPLPRO"))
        return BOOT_RECORD_PLAIN;
    return span_matches(sector, 1, "\xB6\xAF\xB3\xAF\xAD\xB0") ? BOOT_RECORD_INVERTED
                                                               : BOOT_RECORD_NONE;
}

CpmShape cpm_track_shape(const Disk *disk, CpmPlace place)
{
    const Track *track = disk_track(disk, place.cyl * disk->step, place.head);
    uint32_t sizes[UINT8_MAX + 1] = {0};
    for (size_t i = 0; i < track->sectors.count; i++)
        if (!track->sectors.items[i].bad_id)
            sizes[track->sectors.items[i].id] = track->sectors.items[i].size;
    CpmShape best = {0};
    uint32_t run = 0;
    for (uint32_t id = 0; id <= UINT8_MAX; id++) {
        run = id && sizes[id] == sizes[id - 1] ? run + 1 : 1;
        if (sizes[id] && run > best.sectors)
            best = (CpmShape){.sectors = run, .sector_size = sizes[id], .first_id = id + 1 - run};
    }
    return best;
}

static void count_shape(Arena *arena, CpmMedium *medium, CpmShape shape, CpmPlace place)
{
    size_t at = 0;
    for (; at < medium->shapes.count; at++) {
        const CpmShape *known = &medium->shapes.items[at];
        if (known->head == place.head && known->sectors == shape.sectors &&
            known->sector_size == shape.sector_size && known->first_id == shape.first_id)
            break;
    }
    if (at == MAX_SHAPES)
        return;
    if (at == medium->shapes.count)
        VEC_PUSH(arena, &medium->shapes, shape);
    CpmShape *shapes = medium->shapes.items;
    shape.head = place.head;
    shape.tracks = shapes[at].tracks + 1;
    shape.cylinders = place.cyl + 1;
    for (; at > 0 && shapes[at - 1].tracks < shape.tracks; at--)
        shapes[at] = shapes[at - 1];
    shapes[at] = shape;
}

CpmMedium cpm_medium_survey(Arena *arena, const Disk *disk)
{
    CpmMedium medium = {.disk = disk};
    for (uint32_t cyl = 0; disk->tracks && cyl * disk->step < disk->cylinders; cyl++) {
        for (uint32_t head = 0; head < disk->sides; head++) {
            const CpmShape shape = cpm_track_shape(disk, (CpmPlace){cyl, head});
            if (shape.sectors)
                count_shape(arena, &medium, shape, (CpmPlace){cyl, head});
        }
    }
    return medium;
}

const CpmShape *cpm_medium_shape(const CpmMedium *medium, uint32_t head, uint32_t sectors,
                                 uint32_t sector_size)
{
    for (size_t i = 0; i < medium->shapes.count; i++) {
        const CpmShape *shape = &medium->shapes.items[i];
        if (shape->head == head && shape->sectors == sectors && shape->sector_size == sector_size)
            return shape;
    }
    return NULL;
}

uint32_t cpm_tracks_present(const CpmMedium *medium, const CpmFormat *format)
{
    const Disk *disk = medium->disk;
    if (format->order != SIDES_ALTERNATE)
        return format->tracks;
    if (!disk->tracks) {
        const uint64_t extra = disk->size - MIN(disk->size, cpm_raw_size(format));
        const uint64_t tracks = format->dump == DUMP_SIDES ? 0 : extra / cpm_track_bytes(format);
        return format->tracks + (uint32_t)MIN(tracks, format->tracks);
    }
    const CpmShape *shape =
        cpm_medium_shape(medium, format->first_head, format->sectors, format->sector_size);
    return MAX(format->tracks, shape ? shape->cylinders * format->heads : 0);
}

/* For a diskdef that, like all of cpmtools', does not say how many sides it has. */
static void settle_heads(const CpmMedium *medium, CpmFormat *format)
{
    const CpmShape *back = cpm_medium_shape(medium, 1, format->sectors, format->sector_size);
    if (format->order != SIDES_ALTERNATE) {
        format->heads = 2;
    } else if (back) {
        format->heads = format->tracks > back->cylinders + CPM_SPARE_CYLINDERS ? 2 : 1;
    } else if (format->sectors % 2 == 0 &&
               cpm_medium_shape(medium, 1, format->sectors / 2, format->sector_size)) {
        format->heads = 2;
        format->order = SIDES_FOLDED;
    } else {
        const bool two_sided = format->tracks > MAX_FLOPPY_CYLINDERS && format->tracks % 2 == 0 &&
                               format->tracks <= 2 * MAX_FLOPPY_CYLINDERS;
        format->heads = two_sided ? 2 : 1;
    }
}

static bool has_odd_tracks(const Disk *disk, const CpmFormat *format)
{
    for (uint32_t i = 0; i < format->odd_count; i++) {
        const CpmOddTrack *odd = &format->odd[i];
        const CpmShape shape = cpm_track_shape(disk, odd->place);
        if (shape.sectors != odd->sectors || shape.sector_size != odd->sector_size)
            return false;
    }
    return format->odd_count;
}

/* Whether the format's tracks are what the disk mostly has, on as many sides and cylinders. */
static bool is_whole_disk(const CpmMedium *medium, const CpmFormat *format, const CpmShape *front,
                          const CpmShape *back)
{
    const uint32_t cylinders = cpm_cylinders(format);
    const bool two_sided = back && back->tracks > cylinders / 2;
    return front->tracks > medium->shapes.items[0].tracks / 2 && front->cylinders >= cylinders &&
           front->cylinders <= cylinders + CPM_SPARE_CYLINDERS && two_sided == (format->heads == 2);
}

static CpmBinding bind_tracked(const CpmMedium *medium, CpmFormat format)
{
    const uint32_t sectors = format.order == SIDES_FOLDED ? format.sectors / 2 : format.sectors;
    const uint32_t head = format.first_head;
    const CpmShape *front = cpm_medium_shape(medium, head, sectors, format.sector_size);
    const CpmShape *back = cpm_medium_shape(medium, !head, sectors, format.sector_size);
    /* IDs from 0 or 1 say little, and some imagers renumber them. Others name the format. */
    const bool named_by_ids =
        format.first_id[head] != UNKNOWN && format.first_id[head] > USUAL_FIRST_ID;
    if (!named_by_ids) {
        format.first_id[head] = front ? front->first_id : USUAL_FIRST_ID;
        format.first_id[!head] = back && format.heads == 2 ? back->first_id : format.first_id[head];
    }
    const uint32_t skipped = (uint32_t)MIN(format.offset / format.sector_size, UINT16_MAX);
    format.boot_sectors += skipped;
    format.tracks += skipped / format.sectors;
    format.offset = 0;
    format.dump = DUMP_UNSTATED;

    CpmBinding binding = {format, front ? MATCH_LOOSE : MATCH_NONE, NULL};
    const bool whole = front && is_whole_disk(medium, &format, front, back);
    const bool odd = has_odd_tracks(medium->disk, &format);
    if (named_by_ids) {
        /* Protected disks keep the directory's track and little else. */
        const bool found = cpm_read(&format, medium->disk, 0).data.size ||
                           (front && front->first_id == format.first_id[head]);
        binding.match = found ? MATCH_SIGNED : MATCH_NONE;
        binding.mark = "its sector IDs";
    } else if (whole) {
        binding.match = odd ? MATCH_SIGNED : MATCH_EXACT;
        binding.mark = "the layout of its boot track";
    }
    binding.format.odd_count = odd ? format.odd_count : 0;
    return binding;
}

static bool is_sharp(const CpmFormat *format)
{
    return format->odd_count && format->odd[0].inverted;
}

static CpmBinding bind_flat(const Disk *disk, const CpmFormat *format)
{
    CpmBinding binding = {*format, MATCH_NONE, "its Sharp boot record"};
    const uint64_t size = cpm_raw_size(format);
    const uint64_t slack = MIN(cpm_track_bytes(format) - 1, CPM_SPARE_BYTES);
    if (disk->size + slack >= size && disk->size <= size + CPM_SPARE_BYTES)
        binding.match = MATCH_EXACT;
    else if (disk->size <= size + size / 8)
        binding.match = MATCH_LOOSE;
    if (binding.match == MATCH_EXACT && is_sharp(format)) {
        const uint64_t start = cpm_raw_offset(format, format->odd[0].place);
        if (cpm_boot_record(disk_read_flat(disk, start, CPM_RECORD).data))
            binding.match = MATCH_SIGNED;
    }
    return binding;
}

static bool may_be_dumped(const CpmFormat *format, CpmDump dump)
{
    if (format->dump != DUMP_UNSTATED)
        return dump == format->dump;
    if (dump == DUMP_CYLINDERS || format->heads < 2)
        return dump == DUMP_CYLINDERS;
    if (dump == DUMP_SWAPPED)
        return is_sharp(format);
    return dump == DUMP_TRACKS && (format->order != SIDES_ALTERNATE || format->first_head);
}

static bool has_short_track(const CpmFormat *format)
{
    for (uint32_t i = 0; i < format->odd_count; i++)
        if (format->odd[i].sectors * format->odd[i].sector_size != cpm_track_bytes(format))
            return true;
    return false;
}

static size_t bind_dumps(const Disk *disk, CpmFormat format, CpmBinding *out)
{
    if (format.order == SIDES_FOLDED) {
        format.order = SIDES_ALTERNATE;
        format.heads = 1;
    }
    if (format.first_id[0] == UNKNOWN)
        format.first_id[0] = format.first_id[1] = USUAL_FIRST_ID;
    size_t count = 0;
    for (CpmDump dump = DUMP_CYLINDERS; dump <= DUMP_TRACKS; dump++) {
        if (!may_be_dumped(&format, dump))
            continue;
        CpmFormat dumped = format;
        dumped.dump = dump;
        out[count++] = bind_flat(disk, &dumped);
        if (!format.odd_padded && has_short_track(&format)) {
            dumped.odd_padded = true;
            out[count++] = bind_flat(disk, &dumped);
        }
    }
    return count;
}

size_t cpm_bind(const CpmMedium *medium, const CpmFormat *stated, CpmBinding out[CPM_MAX_BINDINGS])
{
    CpmFormat format = *stated;
    if (!format.heads)
        settle_heads(medium, &format);
    cpm_format_complete(&format);
    if (!medium->disk->tracks)
        return bind_dumps(medium->disk, format, out);
    out[0] = bind_tracked(medium, format);
    return 1;
}

static bool within(uint32_t value, uint32_t least, uint32_t most)
{
    return value >= least && value <= most;
}

bool cpm_medium_states_format(const CpmMedium *medium, CpmFormat *out)
{
    const Geometry first = {1, 1, 1, SPEC_SECTOR_SIZE, USUAL_FIRST_ID, BOOT_FULL};
    const Span spec = disk_read(medium->disk, &first, 0).data;
    const uint32_t kind = span_u8(spec, SPEC_FORMAT);
    const uint32_t sides = span_u8(spec, SPEC_SIDES) & 3;
    if ((kind != 0 && kind != 3) || sides == 3 ||
        !within(span_u8(spec, SPEC_CYLINDERS), 35, MAX_FLOPPY_CYLINDERS) ||
        !within(span_u8(spec, SPEC_SECTORS), 8, 21) ||
        span_u8(spec, SPEC_SIZE_CODE) != disk_size_code(SPEC_SECTOR_SIZE) ||
        !within(span_u8(spec, SPEC_BOOT_TRACKS), 1, 8) ||
        !within(span_u8(spec, SPEC_BLOCK_SHIFT), 3, 5) ||
        !within(span_u8(spec, SPEC_DIRECTORY_BLOCKS), 1, CPM_MAX_DIRECTORY_BLOCKS))
        return false;
    *out = cpm_format_new("pcw-stated");
    out->title = "Amstrad PCW or Spectrum +3";
    out->os = OS_3;
    out->sector_size = SPEC_SECTOR_SIZE;
    out->sectors = span_u8(spec, SPEC_SECTORS);
    out->heads = sides ? 2 : 1;
    out->order = sides == 2 ? SIDES_OUT_BACK : SIDES_ALTERNATE;
    out->tracks = span_u8(spec, SPEC_CYLINDERS) * out->heads;
    out->boot_sectors = span_u8(spec, SPEC_BOOT_TRACKS) * out->sectors;
    out->block_size = (uint32_t)CPM_RECORD << span_u8(spec, SPEC_BLOCK_SHIFT);
    out->slots = span_u8(spec, SPEC_DIRECTORY_BLOCKS) * out->block_size / CPM_SLOT_SIZE;
    return true;
}

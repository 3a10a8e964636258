/*
 * Chooses a format for a disk whose directory lists nothing. The geometry alone is never enough,
 * since other systems use the same disks: something else must show that this one was CP/M's.
 */
#include "formats/fs/cpm/detect.h"

enum {
    SAMPLED_BYTES = 512 << 10,
    ENOUGH_TEXT_RECORDS = 8,
    WEIGHT_OF_PROOF = 100,
};

typedef struct Signs {
    bool blank_directory, wiped_directory; /* wiped: zeros, or unreadable */
    bool blank_boot, has_system;
    bool has_data, data_starts_at_once, has_text;
    bool skew_shows;
} Signs;

static bool holds(Span bytes, const char *text)
{
    return bytes.size && memmem(bytes.data, bytes.size, text, strlen(text));
}

static bool is_blank(Span sector, const CpmFormat *format)
{
    return span_is_all(sector, cpm_stored(format, CPM_FILLER));
}

/* An MZ-800 keeps the system in a file, but its boot record gives the name. */
static bool boot_record_names_cpm(const Disk *disk, const CpmFormat *format)
{
    if (!format->odd_count)
        return false;
    const CpmPlace place = format->odd[0].place;
    const Stretch record =
        disk->tracks
            ? disk_read_sector(disk, disk_find(disk, place.cyl, place.head, 1), CPM_SLOT_SIZE)
            : disk_read_flat(disk, cpm_raw_offset(format, place), CPM_SLOT_SIZE);
    return cpm_boot_record(record.data) &&
           (holds(record.data, "CP/M") || holds(record.data, "\xBC\xAF\xD0\xB2"));
}

static void look_at_boot_tracks(const Disk *disk, const CpmFormat *format, Signs *signs)
{
    signs->blank_boot = true;
    signs->has_system = boot_record_names_cpm(disk, format);
    for (uint32_t i = 0; i < MIN(format->boot_sectors, SAMPLED_BYTES / format->sector_size); i++) {
        const Span sector = cpm_read_sector(format, disk, i).data;
        signs->blank_boot &= span_is_all(sector, span_u8(sector, 0));
        /* The command table of the CCP, and the BDOS's complaint. */
        signs->has_system |= holds(sector, "DIR ERA TYPE") || holds(sector, "Bdos Err On");
    }
}

static void look_at_data(const Disk *disk, const CpmFormat *format, Signs *signs)
{
    const uint64_t start = (uint64_t)format->reserved_blocks * format->block_size;
    const uint64_t end = MIN((uint64_t)format->blocks * format->block_size, SAMPLED_BYTES);
    uint32_t text_records = 0;
    for (uint64_t at = start; at < end; at += format->sector_size) {
        const Span sector = cpm_read(format, disk, at).data;
        if (sector.size < CPM_RECORD || is_blank(sector, format))
            continue;
        signs->has_data = true;
        signs->data_starts_at_once |= at == start;
        text_records += cpm_text_length(sector.data, format) == CPM_RECORD && holds(sector, "\r\n");
    }
    signs->has_text = text_records >= ENOUGH_TEXT_RECORDS;
}

/* Whether the data runs on clearly better with this format's skew than with any other. */
static bool skew_shows(CpmDetection *detection, const CpmFormat *format)
{
    if (!cpm_is_skewed(format))
        return false;
    const CpmVocabulary *vocabulary = cpm_detection_vocabulary(detection);
    const uint32_t points = cpm_sector_seams(vocabulary, format);
    CpmFormat rival = *format;
    rival.skew_table = NULL;
    for (rival.skew = 1; rival.skew < MIN(format->sectors, CPM_MAX_SKEWED_SECTORS); rival.skew++) {
        if (rival.skew == format->skew)
            continue;
        const uint32_t theirs = cpm_sector_seams(vocabulary, &rival);
        if ((int32_t)points - (int32_t)theirs <= cpm_seam_margin(points, theirs))
            return false;
    }
    return true;
}

static Signs read_signs(CpmDetection *detection, const CpmReading *reading)
{
    const CpmFormat *format = &reading->format;
    const CpmFit *fit = &reading->fit;
    Signs signs = {.blank_directory = fit->free + fit->special == format->slots,
                   .wiped_directory = fit->zeros && fit->zeros + fit->free == format->slots};
    look_at_boot_tracks(detection->medium.disk, format, &signs);
    look_at_data(detection->medium.disk, format, &signs);
    if (signs.has_data && (signs.blank_directory || signs.has_system || signs.has_text))
        signs.skew_shows = skew_shows(detection, format);
    return signs;
}

/* What shows that the disk is of this format; or NULL. */
static const char *find_proof(const CpmReading *reading, const Signs *signs)
{
    const bool is_signed = reading->match == MATCH_SIGNED;
    const bool skew_agrees = signs->skew_shows || !cpm_is_skewed(&reading->format);
    if (signs->blank_directory) {
        if (is_signed || reading->fit.has_label)
            return "the directory is empty";
        if (signs->has_system && (!signs->has_data || signs->data_starts_at_once))
            return "the directory is empty, and the boot tracks hold CP/M";
        if (!signs->has_data && signs->blank_boot)
            return "the disk is blank, so any format of this geometry would find it empty";
        if (signs->skew_shows || (signs->blank_boot && signs->data_starts_at_once))
            return "the directory is empty, and old data lies where this format would put it";
        return NULL;
    }
    if (signs->has_system && skew_agrees &&
        (is_signed || signs->has_text || signs->wiped_directory))
        return "the directory is destroyed, but the boot tracks hold CP/M";
    if (signs->skew_shows && signs->has_text)
        return "the directory is destroyed, but CP/M text runs on in this format's sector order";
    if (is_signed && signs->wiped_directory && signs->has_text)
        return "the directory is destroyed, but CP/M text is left";
    return NULL;
}

static uint32_t weigh(const CpmReading *reading, const Signs *signs)
{
    return 8U * (reading->match == MATCH_SIGNED) + 4U * signs->blank_directory +
           2U * signs->skew_shows + signs->data_starts_at_once + signs->wiped_directory;
}

/* Rows that differ only in their name, or in how many sides make up the same tracks, do not. */
static bool lays_blocks_elsewhere(const Disk *disk, const CpmFormat *a, const CpmFormat *b)
{
    return a->block_size != b->block_size || a->slots != b->slots || a->order != b->order ||
           a->skew != b->skew || a->skew_table != b->skew_table ||
           cpm_read(a, disk, 0).offset != cpm_read(b, disk, 0).offset;
}

CpmChoice cpm_choose_by_remains(CpmDetection *detection, bool insist)
{
    CpmChoice choice = {0};
    uint32_t best = 0;
    for (size_t i = 0; i < detection->rejects.count; i++) {
        const CpmReading *reading = &detection->rejects.items[i];
        const Signs signs = read_signs(detection, reading);
        const char *proof = find_proof(reading, &signs);
        if (!proof && !insist)
            continue;
        const uint32_t weight = (proof ? WEIGHT_OF_PROOF : 1) + weigh(reading, &signs);
        if (weight > best) {
            choice = (CpmChoice){.reading = reading,
                                 .unsettled = !proof,
                                 .remains = proof ? proof : "nothing else shows that it is CP/M"};
            best = weight;
        } else if (weight == best && signs.has_data &&
                   lays_blocks_elsewhere(detection->medium.disk, &reading->format,
                                         &choice.reading->format)) {
            choice.runner_up = reading;
            choice.unsettled = true;
        }
    }
    return choice;
}

/* Tries stated formats on a disk. */
#include "formats/fs/cpm/detect.h"

enum {
    MAX_READINGS = 1000,
    ENOUGH_ENTRIES = 4, /* to make a directory credible however much junk is in it */
};

CpmDirectory *cpm_detection_read(CpmDetection *detection, const CpmFormat *format)
{
    CpmDirectory *directory = &detection->directory;
    if (format->slots > detection->directory_room) {
        *directory = cpm_directory_read(detection->arena, format, detection->medium.disk);
        detection->directory_room = format->slots;
    } else {
        cpm_directory_reread(directory, format, detection->medium.disk);
    }
    return directory;
}

const CpmVocabulary *cpm_detection_vocabulary(CpmDetection *detection)
{
    if (!detection->vocabulary)
        detection->vocabulary = cpm_vocabulary(detection->arena, detection->medium.disk);
    return detection->vocabulary;
}

static void try_variant(CpmReading *reading, CpmDirectory directory, CpmFormat variant)
{
    cpm_format_complete(&variant);
    directory.format = &variant;
    const CpmFit fit = cpm_fit(&directory);
    if (fit.score > reading->fit.score) {
        reading->format = variant;
        reading->fit = fit;
    }
}

/* Host tools and extended formatters depart from a format in a few ways that the entries show. */
static void try_variants(const CpmMedium *medium, CpmReading *reading, CpmDirectory directory)
{
    CpmFormat variant = reading->format;
    if (variant.pointer_size == 1 && variant.block_size > CPM_MIN_BLOCK_SIZE) {
        variant.pointer_size = 2;
        try_variant(reading, directory, variant);
    }
    variant = reading->format;
    variant.extents = 1;
    try_variant(reading, directory, variant);

    variant = reading->format;
    variant.tracks = cpm_tracks_present(medium, &variant);
    if (variant.tracks > reading->format.tracks) {
        variant.blocks = 0;
        try_variant(reading, directory, variant);
    }
}

static CpmReading read_as(CpmDetection *detection, const CpmBinding *binding, bool may_vary)
{
    const CpmDirectory *directory = cpm_detection_read(detection, &binding->format);
    CpmReading reading = {.format = binding->format,
                          .match = binding->match,
                          .mark = binding->mark,
                          .fit = cpm_fit(directory)};
    if (may_vary && reading.fit.wrong + reading.fit.strained)
        try_variants(&detection->medium, &reading, *directory);
    return reading;
}

/* A damaged entry still counts where the medium agrees and the rest looks like a directory. */
static bool is_credible(const CpmReading *reading)
{
    const CpmFit *fit = &reading->fit;
    const uint32_t sound = cpm_fit_sound(fit);
    const uint32_t entries = sound + fit->strained + fit->wrong + fit->empty;
    const bool tidy = fit->free + entries > 2 * fit->junk && fit->free + sound > 0;
    if (sound >= ENOUGH_ENTRIES && (sound > fit->wrong || reading->match == MATCH_SIGNED))
        return true;
    if (reading->match == MATCH_LOOSE)
        return tidy && sound > fit->wrong;
    return (tidy && entries) || (reading->match == MATCH_SIGNED && sound);
}

static bool could_be_directory(const CpmFormat *format, const Disk *disk, uint32_t sector)
{
    const Span data = cpm_read_sector(format, disk, sector).data;
    for (uint32_t i = 0; i < data.size / CPM_SLOT_SIZE; i++)
        if (cpm_slot_kind((const CpmSlot *)data.data + i, i) == SLOT_JUNK)
            return false;
    return true;
}

/* Whether every other skew would put some sector of file data into the directory. */
static bool skew_is_forced(const CpmFormat *format, const Disk *disk)
{
    const uint32_t length = format->slots * CPM_SLOT_SIZE / format->sector_size;
    if (format->sectors > CPM_MAX_SKEWED_SECTORS || length >= format->sectors || format->inverted ||
        format->boot_sectors % format->sectors)
        return false;
    uint64_t data = 0;
    for (uint32_t nth = length; nth < format->sectors; nth++)
        if (!could_be_directory(format, disk, format->boot_sectors + nth))
            data |= UINT64_C(1) << cpm_skewed(format, nth);

    CpmFormat rival = {.sectors = format->sectors};
    for (rival.skew = 1; rival.skew < format->sectors; rival.skew++) {
        uint32_t nth = 1;
        while (nth < length && !(data >> cpm_skewed(&rival, nth) & 1))
            nth++;
        if (nth >= length && (format->skew_table || rival.skew != MAX(format->skew, 1)))
            return false;
    }
    return true;
}

/* A raw file of 70 or 80 tracks may as well have two sides, in any order. */
static bool has_one_side(const CpmFormat *format, const Disk *disk)
{
    return format->heads == 1 && (disk->tracks || format->tracks < 70 || format->tracks == 77);
}

/* When this holds, content has nothing to add, and weighing it would take most of the time. */
static bool is_beyond_doubt(const CpmReading *reading, const Disk *disk)
{
    const CpmFormat *format = &reading->format;
    return reading->match >= MATCH_EXACT && cpm_fit_is_flawless(&reading->fit) &&
           reading->fit.telling && has_one_side(format, disk) && skew_is_forced(format, disk);
}

/* The reading that is beyond doubt, if one is. */
static const CpmReading *try_bindings(CpmDetection *detection, const CpmBinding *bindings,
                                      size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (bindings[i].match == MATCH_NONE)
            continue;
        const CpmReading reading = read_as(detection, &bindings[i], true);
        if (is_credible(&reading)) {
            VEC_PUSH(detection->arena, &detection->readings, reading);
            if (is_beyond_doubt(&reading, detection->medium.disk))
                return VEC_LAST(&detection->readings);
        } else if (reading.match >= MATCH_EXACT) {
            VEC_PUSH(detection->arena, &detection->rejects, reading);
        }
    }
    return NULL;
}

const CpmReading *cpm_try_table(CpmDetection *detection, CpmDiskdefs diskdefs)
{
    const CpmReading *certain = NULL;
    CpmDiskdef diskdef;
    for (size_t tried = 0; !certain && tried < MAX_READINGS; tried++) {
        if (!cpm_diskdefs_next(&diskdefs, &diskdef))
            break;
        CpmBinding bindings[CPM_MAX_BINDINGS];
        if (!diskdef.fault)
            certain = try_bindings(detection, bindings,
                                   cpm_bind(&detection->medium, &diskdef.format, bindings));
    }
    return certain;
}

void cpm_try_stated_format(CpmDetection *detection)
{
    CpmFormat stated;
    if (!cpm_medium_states_format(&detection->medium, &stated))
        return;
    CpmBinding bindings[CPM_MAX_BINDINGS];
    const size_t count = cpm_bind(&detection->medium, &stated, bindings);
    for (size_t i = 0; i < count; i++) {
        if (bindings[i].match != MATCH_NONE)
            bindings[i].match = MATCH_SIGNED;
        bindings[i].mark = "the description in its first sector";
    }
    try_bindings(detection, bindings, count);
}

void cpm_try_named(CpmDetection *detection, const CpmFormat *stated)
{
    CpmBinding bindings[CPM_MAX_BINDINGS];
    const size_t count = cpm_bind(&detection->medium, stated, bindings);
    for (size_t i = 0; i < count; i++) {
        const CpmReading reading = read_as(detection, &bindings[i], false);
        VEC_PUSH(detection->arena, &detection->readings, reading);
    }
}

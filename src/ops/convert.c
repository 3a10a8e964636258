#include "ops/convert.h"

#include <strings.h>

#include "analyze/absent.h"
#include "analyze/flat_geometry.h"
#include "base/buffer.h"
#include "base/text.h"
#include "formats/container/atr.h"
#include "formats/container/merge.h"
#include "formats/container/writer.h"
#include "ops/convert_check.h"

enum {
    ATARI_DOUBLE_SIZE = 256,
    LARGEST_ATR_SECTOR = 8192,
};

static const struct {
    const char *container, *extension, *title;
} targets[] = {
    [TARGET_RAW] = {"raw", ".img", "a raw image"}, [TARGET_XFD] = {"raw", ".xfd", "XFD"},
    [TARGET_ATR] = {"atr", ".atr", "ATR"},         [TARGET_EDSK] = {"edsk", ".dsk", "Extended DSK"},
    [TARGET_IMD] = {"imd", ".imd", "IMD"},
};

static const struct {
    const char *name;
    Target target;
} names[] = {
    {"atr", TARGET_ATR}, {"xfd", TARGET_XFD}, {"dsk", TARGET_EDSK}, {"edsk", TARGET_EDSK},
    {"imd", TARGET_IMD}, {"raw", TARGET_RAW}, {"img", TARGET_RAW},  {"ima", TARGET_RAW},
    {"bin", TARGET_RAW}, {"d40", TARGET_RAW}, {"d80", TARGET_RAW},  {"md3", TARGET_RAW},
    {"trd", TARGET_RAW}, {"isd", TARGET_RAW},
};

typedef struct Conversion {
    Arena *arena;
    Image *const *images;
    size_t count;
    Target target;
    bool atari;
    const Image *reference; /* whose files the result should hold */
    StringList warnings;    /* about what is lost whatever the target */
} Conversion;

bool convert_target_named(const char *name, Target *target)
{
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcasecmp(names[i].name, name) == 0) {
            *target = names[i].target;
            return true;
        }
    }
    return false;
}

const char *convert_target_names(Arena *arena)
{
    Buffer text = {.arena = arena};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        buffer_printf(&text, "%s%s", i ? ", " : "", names[i].name);
    return buffer_string(&text);
}

static const Volume *volume_of(const Image *image)
{
    return image->surveys.count ? image->surveys.items[0]->volume : NULL;
}

static bool is_in(const Image *image, const char *container)
{
    return strcmp(image->disk->container, container) == 0;
}

/* A file system settles it. Without one, an Atari container at either end does. */
static bool is_atari_disk(Image *const *images, size_t count, Target target)
{
    bool atari = target == TARGET_ATR || target == TARGET_XFD;
    for (size_t i = 0; i < count; i++) {
        const Image *image = images[i];
        if (volume_of(image))
            return volume_of(image)->driver->platform == PLATFORM_ATARI;
        atari |= atr_family_holds(image->disk);
    }
    return atari;
}

/* An Atari's drive complements every byte. Its own containers undo that, and others do not. */
static bool holds_atari_bytes_plainly(const Image *image)
{
    const Volume *volume = volume_of(image);
    return volume ? !volume->inverted : !image->disk->tracks || is_in(image, "atx");
}

static bool is_one_of_several_volumes(const Image *image)
{
    return image->options.one_volume && image->volume_count > 1;
}

static bool make_dump(Conversion *conversion, const Image *image, Dump *dump, Error *error)
{
    Image floppy = *image;
    floppy.volume_count = is_one_of_several_volumes(image) ? 1 : image->volume_count;
    const Disk *disk = image_tracked_disk(&floppy);
    const char *name = text_printable(conversion->arena, span_text(image->source.name));
    if (!disk)
        return FAIL(error, "%s has no floppy's tracks, so it converts only to raw or ATR, alone%s",
                    name, image->volume_count > 1 ? "; --volume picks one of its floppies" : "");
    const Sector *fourth = disk_find(disk, 0, 0, 4);
    *dump = (Dump){.name = name,
                   .disk = disk,
                   .invert = conversion->atari && holds_atari_bytes_plainly(image),
                   .short_boot = fourth && fourth->size == ATARI_DOUBLE_SIZE &&
                                 (conversion->atari || is_in(image, "atr"))};
    const char *left_out =
        is_one_of_several_volumes(image) ? NULL : convert_left_out(conversion->arena, image, disk);
    if (left_out)
        VEC_PUSH(conversion->arena, &conversion->warnings,
                 arena_printf(conversion->arena, "%s: %s", name, left_out));
    return true;
}

static void describe_result(const Conversion *conversion, Span bytes, const Losses *losses,
                            Converted *out)
{
    const Target target = conversion->target;
    out->title = targets[target].title;
    out->written = (Written){bytes, targets[target].container, targets[target].extension,
                             losses_describe(conversion->arena, losses, out->title)};
    out->hides_damage = losses_hide_damage(losses);
    /* A hard disk whose bytes were not even moved needs no reading back. */
    const Span store = conversion->images[0]->disk->store;
    if (conversion->reference->volume_count == 1 ||
        bytes.data + bytes.size != store.data + store.size)
        convert_read_back(conversion->arena, conversion->reference, out);
}

static bool write_flat(const Conversion *conversion, const Disk *flat, const Geometry *geometry,
                       bool invert, Losses losses, Converted *out, Error *error)
{
    Arena *arena = conversion->arena;
    Span bytes = flat_write_raw(arena, flat, geometry);
    if (bytes.size == 0)
        return FAIL(error, "the disk has no sectors to write");
    if (invert) {
        uint8_t *copy = arena_copy(arena, bytes.data, bytes.size);
        invert_bytes(copy, bytes.size);
        bytes.data = copy;
    }
    if (conversion->target == TARGET_ATR) {
        if (geometry->sector_size == 0 || geometry->sector_size > LARGEST_ATR_SECTOR)
            return FAIL(error, "the disk has no sector size that an ATR header could state");
        if (!flat_write_atr(arena, bytes, geometry->sector_size, conversion->atari, &bytes, &losses,
                            error))
            return false;
    }
    describe_result(conversion, bytes, &losses, out);
    return true;
}

/* Between two flat containers only the header and the boot sectors change. */
static bool convert_flat(const Conversion *conversion, Converted *out, Error *error)
{
    const Image *image = conversion->images[0];
    const bool invert = conversion->atari && !holds_atari_bytes_plainly(image);
    const Geometry geometry = flat_geometry_of(image);
    return write_flat(conversion, image->disk, &geometry, invert, (Losses){0}, out, error);
}

/* A raw dump has no one layout, so the first that reads back to the same files is taken. */
static bool flatten(const Conversion *conversion, const Disk *disk, Converted *out, Error *error)
{
    const Volume *volume = volume_of(conversion->reference);
    const Geometry *geometry = volume && volume->geometry.sectors ? &volume->geometry : NULL;
    const bool cpm = volume && volume->driver->platform == PLATFORM_CPM;
    const Flattening ways[] = {
        {.geometry = conversion->atari ? geometry : NULL,
         .back_reversed = conversion->atari && geometry},
        {.pad_boot_tracks = true},
        {.geometry = geometry},
    };
    for (size_t i = 0; i < COUNT_OF(ways) && (i == 0 || out->files_changed); i++) {
        Flattening how = ways[i];
        how.invert = conversion->atari;
        how.filler = (uint8_t)(!cpm ? 0 : volume->inverted ? ~CPM_FILLER : CPM_FILLER);
        Losses losses = {0};
        Converted attempt = *out;
        const Disk *flat = flatten_tracks(conversion->arena, disk, &how, &losses);
        if (!write_flat(conversion, flat, &flat->geometry, false, losses, &attempt, error))
            return i > 0;
        if (i == 0 || attempt.files_changed < out->files_changed)
            *out = attempt;
    }
    return true;
}

static bool is_flat(Target target)
{
    return target != TARGET_EDSK && target != TARGET_IMD;
}

static bool write_tracks(const Conversion *conversion, const Disk *disk, Converted *out,
                         Error *error)
{
    Losses losses = {0};
    Span bytes;
    if (disk->cylinders == 0)
        return FAIL(error, "the disk has no sectors to write");
    if (is_flat(conversion->target))
        return flatten(conversion, disk, out, error);
    if (conversion->target == TARGET_IMD)
        bytes = imd_write(conversion->arena, disk, &losses);
    else if (!edsk_write(conversion->arena, disk, &bytes, &losses, error))
        return false;
    describe_result(conversion, bytes, &losses, out);
    return true;
}

static bool convert_tracks(Conversion *conversion, Converted *out, Error *error)
{
    Arena *arena = conversion->arena;
    Dump *dumps = ARENA_ARRAY(arena, Dump, conversion->count);
    for (size_t i = 0; i < conversion->count; i++)
        if (!make_dump(conversion, conversion->images[i], &dumps[i], error))
            return false;
    const Disk *disk = merge_dumps(arena, dumps, conversion->count, error);
    if (!disk)
        return false;
    if (conversion->count > 1)
        conversion->reference = convert_examine(arena, conversion->images[0], disk);
    out->findings = disk->findings;
    out->unsound = convert_count_unsound(absent_add_sectors(arena, disk));
    out->supplied = ARENA_ARRAY(arena, size_t, conversion->count);
    for (size_t i = 0; i < conversion->count; i++)
        out->supplied[i] = dumps[i].supplied;
    return write_tracks(conversion, disk, out, error);
}

bool convert_images(Arena *arena, Image *const *images, size_t count, Target target, Converted *out,
                    Error *error)
{
    Conversion conversion = {.arena = arena,
                             .images = images,
                             .count = count,
                             .target = target,
                             .atari = is_atari_disk(images, count, target),
                             .reference = images[0]};
    const bool stays_flat = count == 1 && is_flat(target) && !images[0]->disk->tracks &&
                            !is_one_of_several_volumes(images[0]);
    *out = (Converted){0};
    if (!(stays_flat ? convert_flat(&conversion, out, error)
                     : convert_tracks(&conversion, out, error)))
        return false;
    for (size_t i = 0; i < conversion.warnings.count; i++)
        VEC_PUSH(arena, &out->written.warnings, conversion.warnings.items[i]);
    return true;
}

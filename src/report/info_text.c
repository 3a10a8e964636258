/* What `info` prints. */
#include "report/image_text.h"

#include "base/text.h"

enum {
    NAME_COLUMN = 14,
};

static void print_fact(Page page, const char *name, const char *value)
{
    do {
        const size_t length = strcspn(value, "\n");
        page_print(page, TONE_PLAIN, "  ");
        page_cell(page, TONE_FAINT, name, NAME_COLUMN);
        page_print(page, TONE_PLAIN, "%.*s\n", (int)length, value);
        value += length + (value[length] == '\n');
        name = "";
    } while (*value);
}

static void print_facts(Page page, const FactList *facts)
{
    for (size_t i = 0; i < facts->count; i++)
        print_fact(page, facts->items[i].name, facts->items[i].value);
}

static void print_geometry(Page page, Arena *arena, const Geometry *geometry)
{
    if (geometry->cylinders && geometry->sectors)
        print_fact(page, "Geometry",
                   arena_printf(arena, "%s, %s, %s of %u bytes",
                                text_count(arena, geometry->cylinders, "cylinder"),
                                text_count(arena, geometry->sides, "side"),
                                text_count(arena, geometry->sectors, "sector"),
                                geometry->sector_size));
}

static void print_container(Page page, const Image *image)
{
    Arena *arena = image->arena;
    const Disk *disk = image->disk;
    const char *packing = image->source.packing;
    print_fact(page, "Container",
               packing ? arena_printf(arena, "%s, in %s", disk->container, packing)
                       : disk->container);
    if (image->source.bytes.size)
        print_fact(page, "Size", text_count(arena, image->source.bytes.size, "byte"));
    if (disk->tracks)
        print_fact(
            page, "Tracks",
            arena_printf(arena, "%s, %s%s", text_count(arena, disk->cylinders, "cylinder"),
                         text_count(arena, disk->sides, "side"),
                         disk->step > 1 ? "; only every second cylinder is the disk's" : ""));
    else if (image->surveys.count == 0)
        print_geometry(page, arena, &disk->geometry);
    print_facts(page, &image->facts);
}

static void print_volume(Page page, Arena *arena, const Survey *survey)
{
    const Volume *volume = survey->volume;
    print_fact(page, "File system",
               arena_printf(arena, "%s (%s)", volume->title, volume->filesystem));
    if (volume->evidence)
        print_fact(page, "Because", volume->evidence);
    if (*volume->label)
        print_fact(page, "Label", volume->label);
    print_geometry(page, arena, &volume->geometry);
    print_fact(page, "Space",
               arena_printf(arena, "%s of %u bytes for files, %u free",
                            survey_count_units(survey, survey->tally.data_units), volume->unit_size,
                            survey->tally.free_units));
    print_fact(page, "Files", text_tally(arena, survey->tally));
    print_facts(page, &volume->facts);
    if (volume->driver->unconfirmed)
        print_fact(page, "Caution", "our reading of this file system is untested on real disks");
}

void text_image_info(Page page, const Image *image)
{
    print_container(page, image);
    for (size_t i = 0; i < image->surveys.count; i++) {
        text_volume_heading(page, image, image->surveys.items[i]);
        print_volume(page, image->arena, image->surveys.items[i]);
    }
    text_image_summary(page, image);
}

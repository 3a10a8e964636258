#include "formats/fs/common.h"

enum {
    SAMPLE_CYLINDERS = 3,
};

NameParts fs_split_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    if (!dot)
        return (NameParts){.stem = span_text(name)};
    return (NameParts){span_sub(span_text(name), 0, (size_t)(dot - name)), span_text(dot + 1)};
}

void fs_put_padded(uint8_t *field, size_t size, Span text)
{
    memset(field, ' ', size);
    span_copy(field, MIN(size, text.size), text);
}

bool fs_is_one_run(UnitList units)
{
    for (size_t i = 1; i < units.count; i++)
        if (units.items[i] != units.items[0] + i)
            return false;
    return true;
}

uint32_t fs_formatted_cylinders(const Disk *disk)
{
    uint32_t count = (uint32_t)divide_up(disk->cylinders, disk->step);
    while (count && !disk_find(disk, count - 1, 0, 1) && !disk_find(disk, count - 1, 0, 2))
        count--;
    return count;
}

bool fs_format_has_sector(const Disk *disk, uint32_t head, uint32_t id, uint32_t size)
{
    for (uint32_t cyl = 0; cyl < SAMPLE_CYLINDERS; cyl++) {
        const Sector *sector = disk_find(disk, cyl, head, id);
        if (sector && sector->size == size)
            return true;
    }
    return false;
}

/* Atari DOS 1, 2.0 and 2.5, and MyDOS, as a Driver. */
#include "formats/fs/atari/describe.h"
#include "formats/fs/atari/slot.h"
#include "formats/fs/atari/tree.h"
#include "formats/fs/atari/vtoc.h"
#include "formats/fs/atari/write.h"

static void load(Volume *volume)
{
    fact_add(volume->arena, &volume->facts, "Links", "%s",
             atari_layout(volume)->wide_links ? "16 bits" : "10 bits, with file numbers");
    volume->map_lost = !vtoc_survives(volume);
    if (!volume->map_lost)
        vtoc_check(volume);
    tree_load(volume);
}

static Link link_of(const Volume *volume, const Entry *entry, uint32_t sector)
{
    const AtariEntry *detail = entry ? entry->detail : NULL;
    return detail ? trailer_read(volume, detail->form, sector)
                  : trailer_read_unowned(volume, sector);
}

const Driver atari_driver = {
    .unit_noun = "sector",
    .map_noun = "VTOC",
    .platform = PLATFORM_ATARI,
    .charset = CHARSET_ATASCII,
    .rule = RULE_LOWEST_FREE,
    .links_in_units = true,
    .load = load,
    .stretch = atari_stretch,
    .role = atari_role,
    .allocation = vtoc_allocation,
    .link = link_of,
    .describe = atari_describe,
    .lay_tracks = atari_lay_tracks,
    .put_file = atari_put_file,
    .erase_entry = atari_erase_entry,
    .set_allocation = vtoc_set_allocation,
    .blank_map = vtoc_blank,
    .blank_directory = atari_blank_directory,
};

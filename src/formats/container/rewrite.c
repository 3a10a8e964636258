/* Saves a draft whose store is not its file. */
#include "formats/container/imd.h"
#include "formats/container/udi.h"
#include "formats/container/writer.h"
#include "formats/draft.h"

static bool is_in(const Disk *disk, const char *container)
{
    return strcmp(disk->container, container) == 0;
}

static const char *write_tracks(Arena *arena, const Disk *draft, Written *out, Losses *losses)
{
    Error too_big;
    *out = (Written){.container = "edsk", .extension = ".dsk"};
    if (edsk_write(arena, draft, &out->bytes, losses, &too_big))
        return "Extended DSK";
    *losses = (Losses){0};
    *out = (Written){imd_write(arena, draft, losses), "imd", ".imd", {0}};
    return "IMD";
}

bool container_rewrite(Arena *arena, Span file, const Disk *draft, Written *out, Error *error)
{
    if (is_in(draft, "imd")) {
        *out = (Written){imd_rewrite(arena, file, draft), "imd", ".imd", {0}};
        return true;
    }
    if (is_in(draft, "udi")) {
        *out = (Written){udi_rewrite(arena, file, draft), "udi", ".udi", {0}};
        return true;
    }

    Losses losses = {0};
    const char *title = "ATR";
    if (draft->tracks) {
        title = write_tracks(arena, draft, out, &losses);
    } else if (is_in(draft, "scl")) {
        title = "TRD";
        *out = (Written){draft_flatten(arena, draft), "raw", ".trd", {0}};
    } else {
        *out = (Written){.container = "atr", .extension = ".atr"};
        if (!flat_write_atr(arena, flat_write_raw(arena, draft, &draft->geometry),
                            draft->geometry.sector_size, true, &out->bytes, &losses, error))
            return false;
    }
    VEC_PUSH(arena, &out->warnings,
             arena_printf(arena, "%s files cannot be written, so the copy is in %s format (%s)",
                          draft->container, title, out->extension));
    const StringList lost = losses_describe(arena, &losses, title);
    for (size_t i = 0; i < lost.count; i++)
        VEC_PUSH(arena, &out->warnings, lost.items[i]);
    return true;
}

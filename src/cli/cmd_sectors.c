#include "cli/commands.h"
#include "report/sector_map.h"

static int run(Call *call)
{
    Image *image = call_open_image(call, call->operands.items[0], DEPTH_FINDINGS);
    if (!image)
        return EXIT_IO;
    if (call->json)
        sector_map_json(call->out.stream, image);
    else
        sector_map_text(call->out, image, call_has(call, "all"));
    return call_record(call, image);
}

static const Option options[] = {
    {"all", 'a', NULL, "list every sector, and not only the odd ones"},
    {0},
};

const Command sectors_command = {
    .name = "sectors",
    .usage = "IMAGE",
    .summary = "show every sector and its state",
    .description = "Draws a map of the tracks, with one character for each sector, and lists the "
                   "sectors that are bad, missing, weak, duplicated or short. For flux it says "
                   "which decoding step read each one. With --json it gives every sector and the "
                   "hash of its bytes. It needs no file system.",
    .examples = "e5rescue sectors disk.imd\n"
                "e5rescue sectors capture.scp --json\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};

#include "base/text.h"
#include "cli/commands.h"
#include "report/image_text.h"

static int run(Call *call)
{
    Image *image = call_open_image(call, call->operands.items[0], DEPTH_FILES);
    if (!image)
        return EXIT_IO;
    const char *name = text_shell_word(call->arena, image->source.name);
    if (call->json) {
        json_emit(call->out.stream, json_image_info(image));
    } else {
        text_image_info(call->out, image);
        if (image->verdict == VERDICT_NO_FILESYSTEM)
            page_suggest(call->out, "sectors %s", name);
        else
            page_suggest(call->out, "%s %s", *text_finding_counts(image) ? "check" : "ls", name);
    }
    return call_record(call, image);
}

const Command info_command = {
    .name = "info",
    .usage = "IMAGE",
    .summary = "say what an image is, and why",
    .description =
        "Shows the container, the geometry and each file system, with the evidence for "
        "it. For CP/M it also shows the runner-up, and the format as a cpmtools diskdef.",
    .examples = "e5rescue info disk.atr\n"
                "e5rescue info 'set.zip!side-b.dsk' --json\n",
    .shared = SHARED_IMAGE | SHARED_DB,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};

#include "cli/commands.h"
#include "report/image_text.h"

static void show(Call *call, Image *image)
{
    if (call->json) {
        json_emit(call->out.stream, json_image_info(image));
        return;
    }
    text_image_info(call->out, image);
    const char *next = image->verdict == VERDICT_NO_FILESYSTEM ? "sectors"
                       : *text_finding_counts(image)           ? "check"
                                                               : "ls";
    if (call->operands.count == 1)
        page_suggest(call->out, "%s %s", next, text_image_words(image));
}

static int run(Call *call)
{
    return call_each_image(call, DEPTH_FILES, show);
}

const Command info_command = {
    .name = "info",
    .usage = "IMAGE...",
    .summary = "say what an image is, and why",
    .description =
        "Shows the container, the geometry and each file system, with the evidence for "
        "it. For CP/M it also shows the runner-up, and the format as a cpmtools diskdef.",
    .examples = "e5rescue info disk.atr\n"
                "e5rescue info 'set.zip!side-b.dsk' --json\n",
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_LIST,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};

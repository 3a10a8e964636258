#include "cli/commands.h"
#include "report/file_text.h"
#include "report/image_text.h"

static bool is_listed(void *context, const Survey *survey, const File *file)
{
    (void)survey;
    const bool *with_deleted = context;
    return file->state == FILE_LIVE || *with_deleted;
}

static void show(Call *call, Image *image)
{
    bool with_deleted = call_has(call, "deleted");
    const FileFilter filter = {is_listed, &with_deleted};
    image_identify_files(image, typist_new(call->arena, true));
    if (call->json) {
        json_emit(call->out.stream, json_image(image, filter));
        return;
    }
    text_files(call->out, image, filter);
    text_image_summary(call->out, image);
    if (call->operands.count > 1)
        return;
    if (image->verdict == VERDICT_DAMAGED)
        page_suggest(call->out, "check %s", text_image_words(image));
    else
        text_suggest_next(call->out, image);
}

static int run(Call *call)
{
    return call_each_image(call, call_has(call, "deleted") ? DEPTH_RECOVERY : DEPTH_FILES, show);
}

const Command ls_command = {
    .name = "ls",
    .usage = "IMAGE... [--deleted]",
    .summary = "list the files",
    .description =
        "Lists the files in the order of the disk's directory, with their sizes and "
        "types. A damaged, deleted or orphaned file has a grade and the evidence for it.",
    .examples = "e5rescue ls disk.d80\n"
                "e5rescue ls disk.d80 --deleted\n",
    .options = (const Option[]){{"deleted", 'd', NULL, "list deleted and orphaned files too"}, {0}},
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_LIST,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};

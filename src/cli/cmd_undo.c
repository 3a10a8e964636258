#include "base/text.h"
#include "cli/commands.h"
#include "ops/save_repair.h"

static int run(Call *call)
{
    const char *repaired = call->operands.items[0];
    const char *path = call_value(call, "output");
    const char *undo_path = call_value(call, "undo-file");
    if (!path)
        return call_usage_error(call, "name the file to write with -o OLD");
    if (!undo_path)
        undo_path = repair_undo_path(call->arena, repaired);
    Digest sha256;
    Error error;
    if (!repair_undo(call->arena, repaired, undo_path, path, call_has(call, "force"), &sha256,
                     &error)) {
        if (call->json)
            json_emit(
                call->out.stream,
                json_image(image_unreadable(call->arena, repaired, error.text), (FileFilter){0}));
        return call_fail(call, "%s", error.text);
    }
    if (call->json) {
        ExamineOptions options = {.depth = DEPTH_FINDINGS};
        Image *image = image_open(call->arena, path, &options);
        if (image->error && !image->not_an_image)
            return call_fail(call, "%s was written, but cannot be read: %s", path, image->error);
        json_t *object = json_image(image, (FileFilter){0});
        json_set_text(object, "saved_as", path);
        json_emit(call->out.stream, object);
    } else {
        page_print(call->out, TONE_STRONG, "Wrote %s",
                   text_printable(call->arena, span_text(path)));
        page_print(call->out, TONE_PLAIN,
                   ": the image exactly as repair read it, unpacked (SHA-256 %.16s...)\n",
                   sha256.hex);
    }
    return EXIT_CLEAN;
}

const Command undo_command = {
    .name = "undo",
    .usage = "NEW -o OLD",
    .summary = "turn a repaired copy back into the original",
    .description = "Rebuilds the image as it was before `repair`, from the copy and the undo file "
                   "that `repair` wrote beside it. Hashes prove that both the copy and the result "
                   "are the right ones.",
    .examples = "e5rescue undo mended.atr -o original.atr\n",
    .options = (const Option[]){{"output", 'o', "OLD", "the file to write"},
                                {"undo-file", 0, "FILE", "if it is not NEW.undo"},
                                {0}},
    .shared = SHARED_FORCE,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};

#include "base/text.h"
#include "cli/commands.h"
#include "ops/convert.h"
#include "report/image_text.h"

static bool choose_target(const Call *call, const char *path, Target *target)
{
    const char *to = call_value(call, "to");
    const char *dot = strrchr(text_base_name(path), '.');
    if (convert_target_named(to ? to : dot ? dot + 1 : "", target))
        return true;
    const char *known = convert_target_names(call->arena);
    if (to)
        call_usage_error(call, "--to takes one of: %s", known);
    else
        call_usage_error(call,
                         "the extension of %s names no container that can be written; use "
                         "one of these, or give it to --to: %s",
                         path, known);
    return false;
}

static void print_json(const Call *call, Image *const *images, const Converted *converted,
                       const char *path)
{
    const Written *written = &converted->written;
    json_t *result = json_pack(
        "{so ss ss so so sI sI sI}", "saved_as", json_text(path), "container", written->container,
        "sha256", hash_sha256(written->bytes).hex, "warnings", json_texts(&written->warnings),
        "findings", json_findings(&converted->findings), "unsound_sectors",
        (json_int_t)converted->unsound, "files_checked", (json_int_t)converted->files_checked,
        "files_changed", (json_int_t)converted->files_changed);
    for (size_t i = 0; i < call->operands.count; i++) {
        json_t *line = json_image(images[i], (FileFilter){0});
        json_object_set(line, "convert", result);
        if (call->operands.count > 1)
            json_object_set_new(line, "sectors_supplied",
                                json_integer((json_int_t)converted->supplied[i]));
        json_emit(call->out.stream, line);
    }
    json_decref(result);
}

static void print_text(const Call *call, Image *const *images, const Converted *converted,
                       const char *path)
{
    Arena *arena = call->arena;
    const Page page = call->out;
    for (size_t i = 0; i < call->operands.count; i++) {
        if (call->operands.count > 1)
            page_print(page, TONE_PLAIN, "%s: supplied %s\n", text_image_name(images[i]),
                       text_count(arena, converted->supplied[i], "sector"));
        text_findings(page, arena, &images[i]->disk->findings);
    }
    text_findings(page, arena, &converted->findings);
    page_print(page, TONE_STRONG, "%s", text_printable(arena, span_text(path)));
    page_print(page, TONE_PLAIN, ": written as %s, %s", converted->title,
               text_count(arena, converted->written.bytes.size, "byte"));
    if (converted->files_checked)
        page_print(page, converted->files_changed ? TONE_BAD : TONE_PLAIN,
                   "; %zu of %s read back the same",
                   converted->files_checked - converted->files_changed,
                   text_count(arena, converted->files_checked, "whole file"));
    if (converted->unsound)
        page_print(page, TONE_WARNING, "; no good read of %s",
                   text_count(arena, converted->unsound, "sector"));
    page_print(page, TONE_PLAIN, "\n");
    page_suggest(page, "%s %s", images[0]->volume_count ? "check" : "sectors",
                 text_shell_word(arena, path));
}

/* Opens every operand, and protects its files. */
static bool open_images(Call *call, Image **images, OutputRules *rules)
{
    for (size_t i = 0; i < call->operands.count; i++) {
        images[i] = call_open_image(call, call->operands.items[i], DEPTH_FILES);
        if (!images[i])
            return false;
        const StringList *files = &images[i]->source.files;
        for (size_t f = 0; f < files->count; f++)
            VEC_PUSH(call->arena, &rules->inputs, files->items[f]);
    }
    return true;
}

static int run(Call *call)
{
    const char *path = call_value(call, "output");
    Target target;
    if (!path)
        return call_usage_error(call, "name the new image with -o NEW");
    if (!choose_target(call, path, &target))
        return EXIT_USAGE;

    Image **images = ARENA_ARRAY(call->arena, Image *, call->operands.count);
    OutputRules rules = {.force = call_has(call, "force")};
    Converted converted;
    Error error;
    if (!open_images(call, images, &rules))
        return EXIT_IO;
    if (!output_allowed(path, &rules, &error) ||
        !convert_images(call->arena, images, call->operands.count, target, &converted, &error) ||
        !output_save(call->arena, path, converted.written.bytes, &rules, &error))
        return call_fail(call, "%s", error.text);

    for (size_t i = 0; i < converted.written.warnings.count; i++)
        call_warn(call, "%s", converted.written.warnings.items[i]);
    (call->json ? print_json : print_text)(call, images, &converted, path);
    int status = converted.hides_damage || converted.files_changed ? EXIT_DAMAGE : EXIT_CLEAN;
    for (size_t i = 0; i < call->operands.count; i++)
        status |= call_record(call, images[i]);
    return status;
}

static const Option options[] = {
    {"output", 'o', "NEW", "the image to write; its extension names the container"},
    {"to", 0, "KIND", "the container, whatever the extension: raw, xfd, atr, edsk or imd"},
    {0},
};

const Command convert_command = {
    .name = "convert",
    .usage = "IMAGE... -o NEW",
    .summary = "write a disk in another container, or merge several dumps of it",
    .description =
        "Writes ATR (.atr), Extended DSK (.dsk), ImageDisk (.imd) or a raw image (.img, .xfd, "
        ".d80, .trd and others), and warns about each thing that the container cannot hold. Given "
        "several dumps of one disk, it takes the best read of each sector and reports good reads "
        "that disagree. It reads the result back, and exits with 4 if a file changed or if bad "
        "sectors now look good.",
    .examples = "e5rescue convert capture.scp -o disk.imd\n"
                "e5rescue convert first-try.imd second-try.td0 -o merged.dsk\n"
                "e5rescue convert card.hdf --volume 3 -o games.d80\n",
    .options = options,
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_FORCE,
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .run = run,
};

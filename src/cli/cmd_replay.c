#include "base/limits.h"
#include "cli/commands.h"
#include "ops/replay.h"
#include "report/replay.h"

static void trace_event(void *page, const Replay *replay, const DiskEvent *event)
{
    replay_print_event(*(const Page *)page, replay, event);
}

static void trace_instruction(void *page, const Replay *replay)
{
    replay_print_instruction(*(const Page *)page, replay);
}

/* JSON carries the commands itself, and leaves no room on standard output for instructions. */
static Tracer choose_tracer(Call *call)
{
    const bool instructions = call_has(call, "instructions");
    const bool events = instructions || (call_has(call, "trace") && !call->json);
    return (Tracer){events ? trace_event : NULL, instructions ? trace_instruction : NULL,
                    call->json ? &call->err : &call->out};
}

static int read_request(Call *call, ReplayRequest *request)
{
    const char *typed = call_value(call, "type");
    Error error;
    *request = (ReplayRequest){.rom_path = call_value(call, "rom"),
                               .program = call_value(call, "start"),
                               .tracer = choose_tracer(call)};
    if (!call_number(call, "seconds", 1, LIMIT_EMULATED_SECONDS, &request->seconds))
        return EXIT_USAGE;
    if (typed && !replay_parse_keys(call->arena, typed, &request->keys, &error))
        return call_usage_error(call, "--type: %s", error.text);
    return EXIT_CLEAN;
}

static int save_screenshot(const Call *call, const Replay *replay, const char *path,
                           const OutputRules *rules)
{
    ZxScreen screen;
    Span png;
    Error error;
    if (!replay_screen(replay, &screen))
        return call_fail(call, "no screenshot was saved: only a Spectrum's screen can be drawn");
    if (!zx_screen_png(call->arena, &screen, &png, &error) ||
        !output_save(call->arena, path, png, rules, &error))
        return call_fail(call, "%s", error.text);
    return EXIT_CLEAN;
}

static int run(Call *call)
{
    ReplayRequest request;
    int status = read_request(call, &request);
    if (status != EXIT_CLEAN)
        return status;
    Image *image = call_open_image(call, call->operands.items[0], DEPTH_RECOVERY);
    if (!image)
        return EXIT_IO;

    const char *screenshot = call_value(call, "screenshot");
    OutputRules rules = call_output_rules(call, image);
    if (request.rom_path)
        VEC_PUSH(call->arena, &rules.inputs, request.rom_path);
    Error error;
    if (screenshot && !output_allowed(screenshot, &rules, &error))
        return call_fail(call, "%s", error.text);
    const Replay *replay = replay_image(image, &request, NULL, &error);
    if (!replay)
        return call_fail(call, "%s", error.text);

    if (call->json) {
        json_t *object = json_image(image, (FileFilter){0});
        json_object_set_new(object, "replay",
                            replay_json(call->arena, replay, call_has(call, "trace")));
        json_emit(call->out.stream, object);
    } else {
        if (request.tracer.event)
            page_print(call->out, TONE_PLAIN, "\n");
        replay_print(call->out, image, replay);
    }
    if (screenshot)
        status |= save_screenshot(call, replay, screenshot, &rules);
    if (image_count_findings(image, SEVERITY_ERROR))
        status |= EXIT_DAMAGE;
    return status | call_record(call, image);
}

const Command replay_command = {
    .name = "replay",
    .usage = "IMAGE [--type TEXT]",
    .summary = "boot the disk in an emulator, and report what it does",
    .description =
        "Runs the disk's boot code on an emulated Sharp MZ-800, or on a Spectrum with a Didaktik "
        "or Beta Disk interface, until it waits for a key, hangs or crashes. Reports what it reads "
        "and writes, and anything suspect. The image is never changed.",
    .examples = "e5rescue replay cpm.dsk --type 'DIR\\r'\n"
                "e5rescue replay game.trd --screenshot title.png\n"
                "e5rescue replay disk.d80 --trace\n",
    .options =
        (const Option[]){
            {"type", 0, "TEXT", "keys to press; \\r is Enter, \\e Escape, \\xNN any code"},
            {"seconds", 0, "N", "stop after N emulated seconds (60)"},
            {"start", 0, "NAME", "on a Spectrum, start this program and not boot or run"},
            {"rom", 0, "FILE", "use a ROM of your own"},
            {"screenshot", 0, "FILE", "save a Spectrum's last screen as a PNG"},
            {"trace", 0, NULL, "list the disk controller's commands"},
            {"instructions", 0, NULL, "list every instruction as well"},
            {0}},
    .shared = SHARED_IMAGE | SHARED_DB | SHARED_FORCE,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};

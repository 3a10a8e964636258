#include "report/plan_report.h"

#include <inttypes.h>

#include "base/text.h"

enum {
    BYTES_SHOWN = 12,
};

static const char *step_state_name(StepState state)
{
    static const char *const names[] = {"planned", "skipped", "on-request", "impossible"};
    return names[state];
}

static const char *brief_hex(Arena *arena, Span bytes)
{
    const char *start = text_hex(arena, span_sub(bytes, 0, BYTES_SHOWN));
    return bytes.size > BYTES_SHOWN ? arena_printf(arena, "%s... (%zu bytes)", start, bytes.size)
                                    : start;
}

static void print_action(Page page, const Step *step)
{
    const bool frees = strcmp(step->code, code_info(CODE_LOST_SECTORS)->name) == 0;
    const char *const leads[] = {
        "",
        "skipped: ", frees ? "only with --free-lost: " : "only with --rename: ", "left as it is: "};
    static const Tone tones[] = {TONE_GOOD, TONE_FAINT, TONE_FAINT, TONE_BAD};
    page_print(page, tones[step->state], "     %s%s", leads[step->state], step->action);
    if (step->guess)
        page_print(page, TONE_WARNING, " (a guess)");
    if (step->incomplete)
        page_print(page, TONE_WARNING, " (some data stays lost)");
    page_print(page, TONE_PLAIN, "\n");
}

void text_plan(Page page, const Plan *plan, bool bytes)
{
    Arena *arena = plan->image->arena;
    size_t number = 0;
    for (size_t i = 0; i < plan->steps.count; i++) {
        const Step *step = &plan->steps.items[i];
        if (step->state == STEP_PLANNED)
            page_print(page, TONE_PLAIN, "%3zu. ", ++number);
        else
            page_print(page, TONE_PLAIN, "  -  ");
        page_print(page, TONE_STRONG, "%s", step->code);
        if (plan->image->volume_count > 1 && step->volume != UNKNOWN)
            page_print(page, TONE_PLAIN, " in volume %u", step->volume);
        page_print(page, TONE_PLAIN, "%s%s: %s\n", step->path ? "  " : "",
                   step->path ? step->path : "", step->reason);
        print_action(page, step);
        for (size_t p = 0; bytes && p < step->patches.count; p++) {
            const Patch *patch = &step->patches.items[p];
            page_print(page, TONE_FAINT, "       at 0x%06" PRIx64 ": %s -> %s\n", patch->offset,
                       brief_hex(arena, patch->before), brief_hex(arena, patch->after));
        }
    }
}

static json_t *step_json(Arena *arena, const Step *step)
{
    json_t *object = json_object();
    json_set_text(object, "key", step->key);
    json_set_text(object, "state", step_state_name(step->state));
    if (step->volume != UNKNOWN)
        json_set_number(object, "volume", step->volume);
    json_set_text(object, "code", step->code);
    json_set_text(object, "path", step->path);
    json_set_text(object, "reason", step->reason);
    json_set_text(object, "action", step->action);
    json_object_set_new(object, "guess", json_boolean(step->guess));
    json_object_set_new(object, "incomplete", json_boolean(step->incomplete));
    json_t *patches = json_array();
    for (size_t i = 0; i < step->patches.count; i++) {
        const Patch *patch = &step->patches.items[i];
        json_array_append_new(patches, json_pack("{sIssss}", "offset", (json_int_t)patch->offset,
                                                 "old", text_hex(arena, patch->before), "new",
                                                 text_hex(arena, patch->after)));
    }
    json_object_set_new(object, "patches", patches);
    return object;
}

json_t *json_plan(const Plan *plan)
{
    json_t *object = json_object();
    json_set_text(object, "refusal", plan->refusal);
    json_t *steps = json_array();
    for (size_t i = 0; i < plan->steps.count; i++)
        json_array_append_new(steps, step_json(plan->image->arena, &plan->steps.items[i]));
    json_object_set_new(object, "steps", steps);
    json_set_text(object, "verdict_after", verdict_name(plan->after->verdict));
    json_set_number(object, "errors_after", image_count_findings(plan->after, SEVERITY_ERROR));
    return object;
}

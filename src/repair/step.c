/* A step's life: begun, written to the draft, then kept or taken back. */
#include "repair/planner.h"

#include <strings.h>

#include "analyze/pattern.h"

Step *planner_begin(Planner *planner, const char *code, const char *path, const char *subject,
                    const char *reason)
{
    Arena *arena = planner->arena;
    subject = subject ? subject : path;
    const char *key =
        arena_printf(arena, "%d:%s:%s", (int)planner->volume, code, subject ? subject : "");
    if ((*table_at(&planner->keys, span_text(key)))++)
        return NULL;
    planner->mark = draft_patches(planner->plan->draft)->count;
    VEC_PUSH(arena, &planner->plan->steps,
             (Step){.key = key,
                    .volume = planner->volume,
                    .code = code,
                    .path = path ? arena_strdup(arena, path) : NULL,
                    .reason = arena_strdup(arena, reason)});
    return VEC_LAST(&planner->plan->steps);
}

Step *planner_begin_for(Planner *planner, const Finding *finding)
{
    return planner_begin(planner, code_info(finding->code)->name, finding->path, NULL,
                         finding->message);
}

bool step_is_undelete(const Step *step)
{
    return strcmp(step->code, UNDELETE) == 0;
}

bool step_is_named_by(const Step *step, const char *choice)
{
    FindingCode code;
    const char *as_code = code_named(choice, &code) ? code_info(code)->name : choice;
    return strcasecmp(as_code, step->code) == 0 || strcmp(choice, step->key) == 0 ||
           (step->path && pattern_matches(choice, step->path));
}

static bool is_named_by(const Step *step, const StringList *choices)
{
    for (size_t i = 0; i < choices->count; i++)
        if (step_is_named_by(step, choices->items[i]))
            return true;
    return false;
}

static bool is_ruled_out(const Step *step, const RepairOptions *options)
{
    /* An undelete was asked for by name, so --only need not repeat it. */
    const bool chosen =
        options->only.count == 0 || is_named_by(step, &options->only) || step_is_undelete(step);
    return !chosen || is_named_by(step, &options->skip);
}

static size_t find_text(const StringList *list, const char *text)
{
    size_t at = 0;
    while (at < list->count && strcmp(list->items[at], text) != 0)
        at++;
    return at;
}

void repair_options_toggle(Arena *arena, RepairOptions *options, const Step *step)
{
    const size_t skipped = find_text(&options->skip, step->key);
    if (skipped < options->skip.count)
        options->skip.items[skipped] = options->skip.items[--options->skip.count];
    else if (step->state == STEP_ON_REQUEST)
        VEC_PUSH(arena, &options->requested, arena_strdup(arena, step->key));
    else
        VEC_PUSH(arena, &options->skip, arena_strdup(arena, step->key));
}

bool planner_finish(Planner *planner, Step *step, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    step->action = arena_vprintf(planner->arena, format, args);
    va_end(args);
    const PatchList *patches = draft_patches(planner->plan->draft);
    for (size_t i = planner->mark; i < patches->count; i++)
        VEC_PUSH(planner->arena, &step->patches, patches->items[i]);
    if (step->patches.count == 0) {
        planner->plan->steps.count--;
        return true;
    }
    const StringList *requested = &planner->options->requested;
    if (find_text(requested, step->key) < requested->count)
        step->state = STEP_PLANNED;
    if (step->state == STEP_PLANNED && is_ruled_out(step, planner->options))
        step->state = STEP_SKIPPED;
    if (step->state != STEP_PLANNED)
        draft_revert(planner->plan->draft, planner->mark);
    return step->state == STEP_PLANNED;
}

void planner_give_up(Planner *planner, Step *step, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    step->action = arena_vprintf(planner->arena, format, args);
    va_end(args);
    step->state = STEP_IMPOSSIBLE;
    step->guess = step->incomplete = false;
    draft_revert(planner->plan->draft, planner->mark);
}

const Finding *planner_finding(const Planner *planner, FindingCode code)
{
    return findings_find(&planner->survey->findings, code);
}

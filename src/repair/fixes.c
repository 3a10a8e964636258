/* The phases that apply the cures which a format worked out for itself. */
#include "repair/planner.h"

#include <inttypes.h>

static void apply_fix(Planner *planner, const Finding *finding)
{
    const Fix *fix = finding->fix;
    const char *subject =
        arena_printf(planner->arena, "%s@%" PRIu64, finding->path ? finding->path : "",
                     fix->writes.items[0].offset);
    Step *step = planner_begin(planner, code_info(finding->code)->name, finding->path, subject,
                               finding->message);
    if (!step)
        return;
    bool written = true;
    for (size_t i = 0; written && i < fix->writes.count; i++)
        written = draft_write(planner->plan->draft, fix->writes.items[i].offset,
                              fix->writes.items[i].bytes);
    step->guess = fix->guess;
    if (written)
        planner_finish(planner, step, "%s", fix->action);
    else
        planner_give_up(planner, step, "the sector to be written is not in the image");
}

void phase_apply_fixes(Planner *planner, const FindingList *findings, bool counts)
{
    for (size_t i = 0; i < findings->count; i++) {
        const Finding *finding = &findings->items[i];
        if (finding->fix && finding->fix->writes.count &&
            (counts || finding->code != CODE_BAD_COUNT))
            apply_fix(planner, finding);
    }
}

void phase_fix_structures(Planner *planner)
{
    phase_apply_fixes(planner, &planner->survey->findings, false);
}

void phase_fix_counts(Planner *planner)
{
    phase_apply_fixes(planner, &planner->survey->findings, true);
}

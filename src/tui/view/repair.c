/* The repair plan as a list to tick, and the dialogue that saves the copy. */
#include <inttypes.h>
#include <unistd.h>

#include "base/output.h"
#include "base/text.h"
#include "ops/save_repair.h"
#include "tui/session.h"

enum {
    CODE_WIDTH = 16,
    PATH_WIDTH = 14,
    DETAIL_ROWS = 11,
};

static size_t find_wish(const Session *session, const File *file)
{
    const RepairOptions *options = &session->repair.options;
    size_t i = 0;
    while (i < options->wishes.count && (options->wishes.items[i].path != file->path))
        i++;
    return i;
}

bool session_is_wished(const Session *session, const File *file)
{
    return find_wish(session, file) < session->repair.options.wishes.count;
}

void session_wish(App *app, const File *file, bool wanted)
{
    Session *session = app->session;
    RepairOptions *options = &session->repair.options;
    const size_t at = find_wish(session, file);
    if (wanted && at == options->wishes.count)
        VEC_PUSH(session->arena, &options->wishes,
                 (Wish){session->survey->volume->index, file->path});
    else if (!wanted && at < options->wishes.count)
        options->wishes.items[at] = options->wishes.items[--options->wishes.count];
    session->repair.plan = NULL;
    session->repair.unsaved = true;
}

static bool make_plan(void *context, Progress progress, Error *error)
{
    Session *session = context;
    Repair *repair = &session->repair;
    arena_free(repair->arena);
    repair->arena = arena_child(session->arena);
    repair->options.progress = progress;
    const Plan *plan = plan_repair(repair->arena, session->image, &repair->options);
    repair->plan = progress_update(progress, "volume", 0, 0) ? plan : NULL;
    return repair->plan || FAIL(error, "cancelled");
}

static const Plan *current_plan(App *app)
{
    Session *session = app->session;
    if (!session->repair.plan)
        app_work(app, "Planning", session->arena, make_plan, session);
    return session->repair.plan;
}

static void enter(App *app)
{
    Repair *repair = &app->session->repair;
    const bool first_time = !repair->arena;
    const Plan *plan = current_plan(app);
    repair->unsaved |= first_time && plan && !plan->refusal && plan_count(plan, STEP_PLANNED);
}

static void draw_bytes(Box *box, const char *label, Style style, Span bytes)
{
    Pen pen = pen_at(box_cut_top(box, 1), 0);
    pen_print(&pen, STYLE_FAINT, "%16s ", label);
    size_t shown = 0;
    for (; shown < bytes.size && pen.x + 18 < pen.right; shown++)
        pen_print(&pen, style, "%02X ", bytes.data[shown]);
    if (shown < bytes.size)
        pen_print(&pen, STYLE_FAINT, "and %zu more", bytes.size - shown);
}

static void draw_step(App *app, Box box, const Step *step)
{
    draw_rule(&box, arena_printf(app->frame, "%s%s%s", step->code, step->path ? " in " : "",
                                 step->path ? step->path : ""));
    box_cut_left(&box, 1);
    draw_wrapped(&box, STYLE_FAINT, step->reason);
    draw_wrapped(&box, step->state == STEP_IMPOSSIBLE ? STYLE_BAD : STYLE_STRONG,
                 arena_printf(app->frame, "%s%s%s%s",
                              step->state == STEP_IMPOSSIBLE ? "Left as it is: " : "Step: ",
                              step->action, step->guess ? " (a guess)" : "",
                              step->incomplete ? " (some data stays lost)" : ""));
    size_t shown = 0;
    for (; shown < step->patches.count && box.height >= 2 + (shown + 1 < step->patches.count);
         shown++) {
        const Patch *patch = &step->patches.items[shown];
        draw_bytes(&box, arena_printf(app->frame, "%06" PRIX64 "  before", patch->offset),
                   STYLE_BAD, patch->before);
        draw_bytes(&box, "after", STYLE_GOOD, patch->after);
    }
    if (shown < step->patches.count)
        draw_wrapped(&box, STYLE_FAINT,
                     arena_printf(app->frame, "and %zu more changes", step->patches.count - shown));
}

static void draw_outcome(App *app, Box box, const Plan *plan)
{
    const size_t errors = image_count_findings(plan->after, SEVERITY_ERROR);
    const size_t warnings = image_count_findings(plan->after, SEVERITY_WARNING);
    Pen pen = pen_at(box, 0);
    pen_print(&pen, STYLE_PLAIN, " Checked again with %s, the copy is ",
              text_count(app->frame, plan_count(plan, STEP_PLANNED), "step"));
    pen_print(&pen, (Style)tone_of_verdict(plan->after->verdict), "%s",
              verdict_name(plan->after->verdict));
    pen_print(&pen, STYLE_PLAIN, ": %s, %s.", text_count(app->frame, errors, "error"),
              text_count(app->frame, warnings, "warning"));
}

static const char *excuse(App *app, const Plan *plan)
{
    if (!plan)
        return "There is no plan yet. Press 5 to make one.";
    if (plan->refusal)
        return arena_printf(app->frame, "This disk will not be repaired: %s.", plan->refusal);
    return plan->steps.count ? NULL
                             : "There is nothing to repair. To bring a deleted file back in a "
                               "copy, press u on it in the file list.";
}

static void draw(App *app, Box box)
{
    static const char *const ticks[] = {"[x]", "[ ]", "[ ]", " - "};
    Repair *repair = &app->session->repair;
    const Plan *plan = repair->plan;
    const char *nothing = excuse(app, plan);
    if (!plan || nothing) {
        list_show(&repair->list, box, 0);
        draw_notice(box, nothing);
        return;
    }
    draw_outcome(app, box_cut_top(&box, 1), plan);
    const Box rows = box_cut_top(
        &box, MIN((int)MIN(plan->steps.count, 1000) + 1, MAX(box.height - DETAIL_ROWS, 3)));
    const size_t end = list_show(&repair->list, rows, plan->steps.count);
    for (size_t i = repair->list.top; i < end; i++) {
        const Step *step = &plan->steps.items[i];
        Pen pen = list_pen(&repair->list, i);
        pen_print(&pen, STYLE_GOOD, " %s ", ticks[step->state]);
        pen_cell(&pen, STYLE_STRONG, step->code, CODE_WIDTH);
        pen_path(&pen, STYLE_PLAIN, step->path ? step->path : "", PATH_WIDTH);
        pen_cell(&pen, step->state == STEP_PLANNED ? STYLE_PLAIN : STYLE_FAINT, step->action,
                 MAX(pen.right - pen.x - 1, 0));
    }
    draw_step(app, box, &plan->steps.items[repair->list.cursor]);
}

static bool act(App *app, Action action)
{
    Repair *repair = &app->session->repair;
    if (action != ACTION_TOGGLE || excuse(app, repair->plan))
        return false;
    const Step *step = &repair->plan->steps.items[repair->list.cursor];
    if (step->state == STEP_IMPOSSIBLE) {
        app_say(app, STYLE_WARNING, "This one cannot be done.");
        return true;
    }
    repair_options_toggle(app->session->arena, &repair->options, step);
    repair->plan = NULL;
    repair->unsaved = true;
    current_plan(app);
    return true;
}

typedef struct Saving {
    Session *session;
    const char *path, *database;
    bool force;
    SavedRepair saved;
} Saving;

static bool save(void *context, Progress progress, Error *error)
{
    (void)progress;
    Saving *saving = context;
    Session *session = saving->session;
    const Repair *repair = &session->repair;
    if (!repair_save(repair->arena, repair->plan, saving->path, saving->force, &saving->saved,
                     error))
        return false;
    session->repair.unsaved = false;
    return !saving->database ||
           repair_record(repair->arena, saving->database, session->image, repair->plan,
                         &saving->saved, error) ||
           FAIL(error, "The copy was written, but not recorded: %s", error->text);
}

void session_save_copy(App *app)
{
    Session *session = app->session;
    app_switch(app, VIEW_REPAIR);
    const Plan *plan = session->repair.plan;
    if (excuse(app, plan))
        return;
    Saving saving = {session,
                     app_ask_path(app, "Save the repaired copy as",
                                  repair_suggest_name(app->frame, session->image)),
                     .database = app->request.database};
    if (!saving.path)
        return;
    Error error;
    if (!output_allowed(saving.path, &(OutputRules){true, session->image->source.files}, &error)) {
        app_say(app, STYLE_BAD, "%s", error.text);
        return;
    }
    saving.force = access(saving.path, F_OK) == 0 ||
                   access(repair_undo_path(app->frame, saving.path), F_OK) == 0;
    if (saving.force && !app_confirm(app, "That file or its undo file exists. Replace it?"))
        return;
    if (app_work(app, "Saving", session->arena, save, &saving))
        app_say(app, STYLE_GOOD, "Saved %s and its undo file%s%s.", saving.path,
                saving.saved.warnings.count ? "; " : "",
                saving.saved.warnings.count ? saving.saved.warnings.items[0] : "");
}

static List *list(App *app)
{
    return &app->session->repair.list;
}

static const char *row_text(App *app, size_t index)
{
    const Step *step = &app->session->repair.plan->steps.items[index];
    return arena_printf(app->frame, "%s %s %s", step->code, step->path ? step->path : "",
                        step->action);
}

const View repair_view = {
    .title = "Repair",
    .about = "The ticked steps go into a new copy; the disk that you opened is never changed. An "
             "undo file is saved beside the copy.",
    .enter = enter,
    .draw = draw,
    .act = act,
    .list = list,
    .row_text = row_text,
};

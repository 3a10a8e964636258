/* The boot, on the emulated machine, with a debugger. */
#include <stdlib.h>

#include "base/text.h"
#include "ops/replay.h"
#include "tui/session.h"

enum {
    SLICES_PER_SECOND = 10, /* emulated; a slice takes a millisecond or two */
    CODE_WIDTH = 37,
    WIDE_CODE_WIDTH = 64,
    WIDE_SCREEN = 140,
};

enum {
    ZOOM_NONE,
    ZOOM_SCREEN,
    ZOOM_LOG,
    ZOOM_COUNT,
};

static void follow_pc(Debugger *debugger)
{
    debugger->top = replay_registers(debugger->replay).pc;
    debugger->cursor = 0;
}

static void restart(App *app)
{
    Session *session = app->session;
    Debugger *debugger = &session->debugger;
    Error error;
    /* The image may hold the last replay's findings, so that one stays until the disk closes. */
    debugger->replay = replay_open(session->arena, session->image, &(ReplayRequest){0}, &error);
    debugger->running = false;
    if (debugger->replay)
        follow_pc(debugger);
    else
        app_say(app, STYLE_BAD, "%s", error.text);
}

static void enter(App *app)
{
    if (!app->session->debugger.replay)
        restart(app);
}

static void paused(App *app, Pause pause)
{
    Session *session = app->session;
    follow_pc(&session->debugger);
    if (pause == REPLAY_SLICE_OVER)
        return;
    session->debugger.running = false;
    if (pause == REPLAY_BREAKPOINT) {
        app_say(app, STYLE_WARNING, "Stopped at a breakpoint.");
        return;
    }
    replay_add_findings(session->debugger.replay, session->image);
    session->repair.options.keep = replay_ranges_read(session->arena, session->debugger.replay);
    session->repair.plan = NULL;
    session_list_findings(app);
}

static bool tick(App *app)
{
    Debugger *debugger = &app->session->debugger;
    if (debugger->running)
        paused(app, replay_run(debugger->replay,
                               replay_status(debugger->replay)->clock_hz / SLICES_PER_SECOND));
    return debugger->running;
}

static void draw_console(App *app, Box box, const Replay *replay)
{
    ZxScreen screen;
    if (replay_screen(replay, &screen)) {
        draw_zx_screen(box, screen.bytes);
        return;
    }
    const char *text = replay_console(replay);
    const char *start = text + strlen(text);
    for (int lines = 0; start > text && (start[-1] != '\n' || ++lines < box.height);)
        start--;
    for (int row = 0; *start; row++) {
        const size_t length = strcspn(start, "\n");
        Pen pen = pen_at(box, row);
        pen_print(&pen, STYLE_PLAIN, "%.*s", (int)length, start);
        start += length + (start[length] == '\n');
    }
    if (!*text && !app->session->debugger.running && replay_status(replay)->t_states == 0)
        draw_notice(box, "Press r to boot the disk.");
}

static void draw_registers(Box *box, const Replay *replay)
{
    const Registers r = replay_registers(replay);
    const struct {
        const char *name;
        uint16_t value;
    } pairs[] = {{"AF", r.af}, {"BC", r.bc}, {"DE", r.de}, {"HL", r.hl},
                 {"IX", r.ix}, {"IY", r.iy}, {"SP", r.sp}, {"PC", r.pc}};
    Pen pen = {0};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        if (i % 4 == 0)
            pen = pen_at(box_cut_top(box, 1), 0);
        pen_print(&pen, STYLE_FAINT, "%s ", pairs[i].name);
        pen_print(&pen, STYLE_PLAIN, "%04X ", pairs[i].value);
    }
    pen = pen_at(box_cut_top(box, 1), 0);
    for (int bit = 7; bit >= 0; bit--)
        pen_glyph(&pen, STYLE_PLAIN, r.af >> bit & 1 ? (uint8_t) "CNP3H5ZS"[bit] : '-');
    pen_print(&pen, STYLE_PLAIN, "  IM %u  I %02X  %s%s", r.interrupt_mode, r.i,
              r.interrupts_enabled ? "EI" : "DI", r.halted ? "  HALT" : "");
    pen = pen_at(box_cut_top(box, 1), 0);
    pen_print(&pen, STYLE_FAINT, "'  %04X %04X %04X %04X  R %02X", r.af2, r.bc2, r.de2, r.hl2, r.r);
}

static uint16_t address_of_row(const Debugger *debugger, size_t row)
{
    uint16_t address = debugger->top;
    while (row--)
        address = (uint16_t)(address + replay_disassemble(debugger->replay, address).size);
    return address;
}

static void draw_code(Debugger *debugger, Box box)
{
    const Replay *replay = debugger->replay;
    debugger->code = box;
    debugger->cursor = MIN(debugger->cursor, (size_t)MAX(box.height - 1, 0));
    uint16_t address = debugger->top;
    for (int row = 0; row < box.height; row++) {
        const Instruction instruction = replay_disassemble(replay, address);
        Pen pen = pen_at(box, row);
        pen.selected = (size_t)row == debugger->cursor && !debugger->running;
        pen_glyph(&pen, STYLE_BAD, replay_has_breakpoint(replay, address) ? '*' : ' ');
        pen_glyph(&pen, STYLE_STRONG, address == replay_registers(replay).pc ? '>' : ' ');
        pen_print(&pen, STYLE_FAINT, "%04X ", address);
        pen_print(&pen, STYLE_PLAIN, "%-14s ", instruction.text);
        pen_print(&pen, STYLE_KEY, "%s%s%s", instruction.label,
                  *instruction.label && *instruction.note ? "; " : "", instruction.note);
        pen_fill(&pen, STYLE_PLAIN, ' ');
        address = (uint16_t)(address + instruction.size);
    }
}

static void draw_log(App *app, Box box, const ReplayStatus *status)
{
    draw_rule(&box, arena_printf(app->frame, "Controller: %s read, %u written",
                                 text_count(app->frame, status->sectors_read, "sector"),
                                 status->sectors_written));
    const size_t first = status->log.count - MIN(status->log.count, (size_t)box.height);
    for (size_t i = first; i < status->log.count; i++) {
        const DiskEvent *event = &status->log.items[i];
        const Moment *moment = &event->moment;
        const bool fine = !event->result || !*event->result || strncmp(event->result, "ok", 2) == 0;
        Pen pen = pen_at(box, (int)(i - first));
        pen_print(&pen, STYLE_FAINT, "%8.3f s  %04X  ", (double)moment->t_states / status->clock_hz,
                  moment->address);
        pen_print(&pen, STYLE_PLAIN, "%s ", event->what);
        if (moment->has_sector)
            pen_print(&pen, STYLE_PLAIN, "%u/%u/%u ", moment->cyl, moment->head, moment->id);
        pen_print(&pen, fine ? STYLE_FAINT : STYLE_BAD, "%s",
                  event->result ? event->result : "under way");
    }
}

static void draw_status(App *app, Box *box, const ReplayStatus *status)
{
    static const Style styles[] = {STYLE_PLAIN, STYLE_GOOD,    STYLE_BAD,
                                   STYLE_BAD,   STYLE_WARNING, STYLE_WARNING};
    const char *state = app->session->debugger.running ? "running" : "stopped; r runs it";
    const double seconds = (double)status->t_states / status->clock_hz;
    const char *when = status->has_cpu ? arena_printf(app->frame, " at %.2f s", seconds) : "";
    box_cut_left(box, 1);
    draw_wrapped(box, styles[status->outcome],
                 arena_printf(app->frame, "%s%s: %s", status->title, when,
                              status->outcome == OUTCOME_RUNNING ? state : status->sentence));
    for (size_t i = 0; !status->has_cpu && i < status->facts.count; i++)
        draw_wrapped(box, STYLE_PLAIN,
                     arena_printf(app->frame, "%s: %s", status->facts.items[i].name,
                                  status->facts.items[i].value));
    box->x--;
    box->width++;
}

static void draw(App *app, Box box)
{
    Debugger *debugger = &app->session->debugger;
    if (!debugger->replay)
        return;
    const ReplayStatus *status = replay_status(debugger->replay);
    draw_status(app, &box, status);
    if (!status->has_cpu)
        return;
    if (debugger->zoom != ZOOM_SCREEN)
        draw_log(app,
                 box_cut_bottom(&box, debugger->zoom == ZOOM_LOG ? box.height : box.height / 4 + 1),
                 status);
    draw_rule(&box, NULL);
    const int code_width = box.width >= WIDE_SCREEN ? WIDE_CODE_WIDTH : CODE_WIDTH;
    draw_console(app,
                 box_cut_left(&box, box.width - (debugger->zoom == ZOOM_NONE ? code_width : 0)),
                 debugger->replay);
    draw_divider(&box);
    draw_registers(&box, debugger->replay);
    draw_code(debugger, box);
}

/* Z80 code cannot be read backwards, so going up past the top goes back a byte. */
static bool move_cursor(Debugger *debugger, Action action)
{
    const size_t rows = (size_t)MAX(debugger->code.height, 1);
    if (action == ACTION_FIRST)
        follow_pc(debugger);
    else if (action == ACTION_PAGE_DOWN || (action == ACTION_DOWN && debugger->cursor + 1 >= rows))
        debugger->top = address_of_row(debugger, action == ACTION_DOWN ? 1 : rows);
    else if (action == ACTION_PAGE_UP || (action == ACTION_UP && debugger->cursor == 0))
        debugger->top = (uint16_t)(debugger->top - (action == ACTION_UP ? 1 : rows));
    else
        return move_in_grid(&debugger->cursor, rows, 1, 1, action);
    return true;
}

static void ask_address(App *app, Debugger *debugger)
{
    const char *typed = app_ask(app, "Address, in hex", "");
    char *end;
    const unsigned long address = typed ? strtoul(typed + strspn(typed, "$#"), &end, 16) : 0;
    if (!typed || !*typed)
        return;
    if (*end || address > UINT16_MAX) {
        app_say(app, STYLE_WARNING, "An address runs from 0 to FFFF.");
        return;
    }
    debugger->top = (uint16_t)address;
    debugger->cursor = 0;
}

static void type_line(App *app, Debugger *debugger)
{
    const char *line = app_ask(app, "Type", "");
    if (!line)
        return;
    replay_type(debugger->replay, span_text(arena_printf(app->session->arena, "%s\r", line)));
    debugger->running = true;
}

static bool act(App *app, Action action)
{
    Debugger *debugger = &app->session->debugger;
    if (!debugger->replay || !replay_status(debugger->replay)->has_cpu)
        return true;
    const uint16_t address = address_of_row(debugger, debugger->cursor);
    if (action == ACTION_RUN) {
        debugger->running ^= true;
    } else if (action == ACTION_STEP) {
        debugger->running = false;
        paused(app, replay_step(debugger->replay));
    } else if (action == ACTION_BREAKPOINT) {
        replay_set_breakpoint(debugger->replay, address,
                              !replay_has_breakpoint(debugger->replay, address));
    } else if (action == ACTION_TYPE) {
        type_line(app, debugger);
    } else if (action == ACTION_GO_TO) {
        ask_address(app, debugger);
    } else if (action == ACTION_SHOW_AS) {
        debugger->zoom = (debugger->zoom + 1) % ZOOM_COUNT;
    } else if (action == ACTION_RESTART) {
        restart(app);
    } else {
        return move_cursor(debugger, action);
    }
    return true;
}

static void click(App *app, int y, int x)
{
    Debugger *debugger = &app->session->debugger;
    if (box_holds(debugger->code, y, x))
        debugger->cursor = (size_t)(y - debugger->code.y);
}

const View replay_view = {
    .title = "Replay",
    .about = "Boots the disk on an emulated machine. What it writes goes nowhere, and what it does "
             "wrong joins the findings. Home goes back to the next instruction.",
    .enter = enter,
    .draw = draw,
    .act = act,
    .click = click,
    .tick = tick,
};

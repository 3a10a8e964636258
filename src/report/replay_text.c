#include "base/text.h"
#include "report/image_text.h"
#include "report/replay.h"

enum {
    LABEL_WIDTH = 11,
    SEVERITY_WIDTH = 7,
    SECTORS_SHOWN = 32,
    BYTES_SHOWN = 16,
};

static double seconds(const Replay *replay, uint64_t t_states)
{
    return (double)t_states / replay_status(replay)->clock_hz;
}

void replay_print_event(Page page, const Replay *replay, const DiskEvent *event)
{
    const Moment *moment = &event->moment;
    page_print(page, TONE_FAINT, "%10.6f  %04X  ", seconds(replay, moment->t_states),
               moment->address);
    if (event->is_service) {
        page_print(page, TONE_STRONG, "%s\n", event->what);
        return;
    }
    char place[16];
    snprintf(place, sizeof place, moment->has_sector ? "%u/%u/%u" : "%u/%u", moment->cyl,
             moment->head, moment->id);
    page_print(page, TONE_PLAIN, "%02X %-16s%-9s ", event->command, event->what, place);
    page_print(page, strncmp(event->result, "ok", 2) ? TONE_WARNING : TONE_PLAIN, "%s\n",
               event->result);
}

void replay_print_instruction(Page page, const Replay *replay)
{
    const Registers r = replay_registers(replay);
    const Instruction instruction = replay_disassemble(replay, r.pc);
    const char *remark = *instruction.note ? instruction.note : instruction.label;
    page_print(page, TONE_PLAIN,
               "%10.6f  %04X  %-18s AF=%04X BC=%04X DE=%04X HL=%04X SP=%04X%s%s\n",
               seconds(replay, replay_status(replay)->t_states), r.pc, instruction.text, r.af, r.bc,
               r.de, r.hl, r.sp, *remark ? "  ; " : "", remark);
}

static void print_fact(Page page, const char *name, const char *value)
{
    page_cell(page, TONE_FAINT, name, LABEL_WIDTH);
    page_print(page, TONE_PLAIN, "%s\n", value);
}

static void print_facts(Page page, Arena *arena, const Replay *replay)
{
    const ReplayStatus *status = replay_status(replay);
    print_fact(page, "Machine", status->title);
    for (size_t i = 0; i < status->facts.count; i++)
        print_fact(page, status->facts.items[i].name, status->facts.items[i].value);
    if (status->has_cpu)
        print_fact(page, "Ran",
                   arena_printf(arena, "%.1f emulated seconds; %s read, %u written",
                                seconds(replay, status->t_states),
                                text_count(arena, status->sectors_read, "sector"),
                                status->sectors_written));
}

static void print_console(Page page, const char *text)
{
    text += strspn(text, "\n");
    if (*text)
        page_print(page, TONE_STRONG, "\nConsole\n");
    while (*text) {
        const size_t length = strcspn(text, "\n");
        page_print(page, TONE_PLAIN, "%s%.*s\n", length ? "  " : "", (int)length, text);
        text += length + (text[length] != 0);
    }
}

static void print_findings(Page page, const Replay *replay)
{
    const ReplayStatus *status = replay_status(replay);
    bool first = true;
    for (size_t i = 0; i < status->findings.count; i++) {
        const Finding *finding = &status->findings.items[i];
        if (finding->code == CODE_BOOT_INCONCLUSIVE)
            continue; /* the last line says the same */
        page_print(page, TONE_STRONG, "%s  ", first ? "\nFindings\n" : "");
        first = false;
        page_cell(page, tone_of_severity(finding->severity), severity_name(finding->severity),
                  SEVERITY_WIDTH);
        page_cell(page, TONE_STRONG, code_info(finding->code)->name, 0);
        page_print(page, TONE_PLAIN, "%s", finding->message);
        if (status->has_cpu)
            page_print(page, TONE_FAINT, " [%.3f s, at %04Xh]",
                       seconds(replay, finding->moment->t_states), finding->moment->address);
        page_print(page, TONE_PLAIN, "\n");
    }
}

static void print_bytes(Page page, Tone tone, char sign, Span bytes, size_t offset)
{
    const Span shown = span_sub(bytes, offset, BYTES_SHOWN);
    if (shown.size == 0)
        return;
    page_print(page, tone, "    %c %04zX ", sign, offset);
    for (size_t i = 0; i < shown.size; i++)
        page_print(page, tone, " %02X", shown.data[i]);
    page_print(page, tone, "%*s", (int)(3 * (BYTES_SHOWN - shown.size) + 2), "");
    for (size_t i = 0; i < shown.size; i++)
        page_print(page, tone, "%c",
                   shown.data[i] >= ' ' && shown.data[i] <= '~' ? shown.data[i] : '.');
    page_print(page, tone, "\n");
}

static void print_change(Page page, const WrittenSector *sector)
{
    size_t first = 0;
    size_t changed = 0;
    for (size_t i = MAX(sector->before.size, sector->after.size); i-- > 0;) {
        if (!span_equal(span_sub(sector->before, i, 1), span_sub(sector->after, i, 1))) {
            first = i;
            changed++;
        }
    }
    if (sector->on_hard_disk)
        page_print(page, TONE_PLAIN, "  sector %u", sector->lba);
    else
        page_print(page, TONE_PLAIN, "  sector %u/%u/%u", sector->cyl, sector->head, sector->id);
    if (sector->owner)
        page_print(page, TONE_PLAIN, " (%s)", sector->owner);
    if (sector->before.size && sector->after.size)
        page_print(page, TONE_PLAIN, ": %zu of %zu bytes differ\n", changed, sector->after.size);
    else
        page_print(page, TONE_PLAIN, ": %s\n", sector->after.size ? "new" : "gone");
    print_bytes(page, TONE_BAD, '-', sector->before, first);
    print_bytes(page, TONE_GOOD, '+', sector->after, first);
}

static void print_written(Page page, Arena *arena, const Replay *replay)
{
    const WrittenList written = replay_written(arena, replay);
    if (written.count)
        page_print(page, TONE_STRONG, "\nWhat it would have changed (the image is untouched)\n");
    for (size_t i = 0; i < MIN(written.count, SECTORS_SHOWN); i++)
        print_change(page, &written.items[i]);
    if (written.count > SECTORS_SHOWN)
        page_print(page, TONE_PLAIN, "  and %zu more, which --json lists\n",
                   written.count - SECTORS_SHOWN);
}

static Tone tone_of_outcome(Outcome outcome)
{
    if (outcome == OUTCOME_HUNG || outcome == OUTCOME_CRASHED)
        return TONE_BAD;
    return outcome == OUTCOME_BOOTED ? TONE_GOOD : TONE_WARNING;
}

void replay_print(Page page, const Image *image, const Replay *replay)
{
    const ReplayStatus *status = replay_status(replay);
    print_facts(page, image->arena, replay);
    print_console(page, replay_console(replay));
    print_findings(page, replay);
    print_written(page, image->arena, replay);
    page_print(page, TONE_PLAIN, "\n%s: ", text_image_name(image));
    page_print(page, tone_of_outcome(status->outcome), "%s\n", status->sentence);

    const size_t others = image_count_findings(image, SEVERITY_ERROR) -
                          findings_count(&status->findings, SEVERITY_ERROR);
    if (others) {
        page_print(page, TONE_BAD, "Apart from its boot, the disk has %s.\n",
                   text_count(image->arena, others, "error"));
        page_suggest(page, "check %s", text_shell_word(image->arena, image->source.name));
    }
}

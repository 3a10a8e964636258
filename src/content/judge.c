#include "content/judge.h"

#include "content/form/command.h"
#include "content/form/form.h"
#include "content/form/prose.h"
#include "content/form/spectrum.h"

enum {
    LONGEST_PATTERN = 4,
    SHORTEST_PATTERNED = 32,
};

bool content_is_filler(Span bytes)
{
    /* Most formatters write one byte over and over; a few write a worst-case pattern. */
    const size_t longest = bytes.size < SHORTEST_PATTERNED ? 1 : LONGEST_PATTERN;
    for (size_t period = 1; period <= longest; period++) {
        if (bytes.size <= period || !memcmp(bytes.data, bytes.data + period, bytes.size - period))
            return true;
    }
    return false;
}

/* Whether all that follows the first `size` bytes is the rest of a record, or padding. */
static bool ends_at(Span bytes, size_t size, Platform platform)
{
    if (platform == PLATFORM_CPM)
        size = (size / CPM_RECORD + 1) * CPM_RECORD;
    return span_trim_end(span_trim_end(bytes, 0), CPM_END_OF_TEXT).size <= size;
}

static Judgement judge_form(Arena *arena, Span bytes, const Form *form, Extent extent)
{
    if (extent.reach == REACH_OPEN)
        return (Judgement){.support = SUPPORT_NONE};
    if (extent.reach == REACH_BROKEN)
        return (Judgement){
            SUPPORT_AGAINST,
            arena_printf(arena, "its %s break off at byte %zu", form->parts, extent.size),
            extent.size};
    if (!ends_at(bytes, extent.size, form->platform))
        return (Judgement){SUPPORT_AGAINST,
                           arena_printf(arena, "its %s end at byte %zu, before the file does",
                                        form->parts, extent.size),
                           extent.size};
    if (extent.reach == REACH_STATED)
        return (Judgement){SUPPORT_PLAUSIBLE, "the header inside it gives the same size", 0};
    return (Judgement){SUPPORT_STRONG,
                       arena_printf(arena, "its %s check out to the end", form->parts), 0};
}

static Judgement judge_kind(Arena *arena, Span bytes, const ContentHint *hint)
{
    const bool cpm = hint->platform == PLATFORM_CPM;
    Extent extent;
    const Form *form = form_find(bytes, hint->platform, &extent);
    if (cpm && form_name_has_type(hint->name, "COM"))
        return command_judge(arena, bytes, hint);
    if (form)
        return judge_form(arena, bytes, form, extent);
    if (cpm && form_name_has_type(hint->name, "LBR ARC ARK"))
        return (Judgement){SUPPORT_AGAINST, "it is named as an archive and does not begin as one",
                           0};
    if (hint->platform == PLATFORM_SPECTRUM) {
        const Judgement judgement = spectrum_judge(arena, bytes, hint);
        if (judgement.support != SUPPORT_NONE)
            return judgement;
    }
    return prose_judge(arena, bytes, hint);
}

/* The offset of the first whole unit that was never written after formatting; or the size. */
static size_t find_unwritten(Span bytes, size_t unit_size)
{
    for (size_t at = 0; unit_size && at < bytes.size; at += unit_size) {
        const Span unit = span_sub(bytes, at, unit_size);
        if (unit.size >= SHORTEST_PATTERNED && span_is_all(unit, CONTENT_FILLER))
            return at;
    }
    return bytes.size;
}

Judgement content_judge(Arena *arena, Span bytes, const ContentHint *hint)
{
    if (bytes.size == 0)
        return (Judgement){.support = SUPPORT_NONE};
    if (bytes.size >= SHORTEST_PATTERNED && span_is_all(bytes, 0))
        return (Judgement){SUPPORT_AGAINST, "it holds only zeros, as blank space does", 0};
    const Judgement judgement = judge_kind(arena, bytes, hint);
    const size_t unwritten = find_unwritten(bytes, hint->unit_size);
    if (unwritten == bytes.size ||
        (judgement.support == SUPPORT_AGAINST && judgement.sound_bytes < unwritten))
        return judgement;
    return (Judgement){
        SUPPORT_AGAINST,
        arena_printf(arena, "it holds only the formatter's filler at byte %zu", unwritten),
        unwritten};
}

#include "formats/finding.h"

#include <ctype.h>

const char *severity_name(Severity severity)
{
    static const char *const names[] = {"note", "warning", "error"};
    return names[severity];
}

static bool spells(const char *typed, const char *name)
{
    for (; *typed && *name; typed++, name++) {
        const int c = *typed == '-' || *typed == '_' ? ' ' : toupper((unsigned char)*typed);
        if (c != *name)
            return false;
    }
    return *typed == *name;
}

bool code_named(const char *name, FindingCode *code)
{
    for (FindingCode candidate = 0; candidate < CODE_COUNT; candidate++) {
        if (spells(name, code_info(candidate)->name)) {
            *code = candidate;
            return true;
        }
    }
    return false;
}

Finding *finding_add(Arena *arena, FindingList *list, FindingCode code, const char *format, ...)
{
    Finding finding = {
        .code = code, .severity = code_info(code)->severity, .entry = NO_ENTRY, .unit = NO_UNIT};
    va_list args;
    va_start(args, format);
    finding.message = arena_vprintf(arena, format, args);
    va_end(args);
    VEC_PUSH(arena, list, finding);
    return VEC_LAST(list);
}

Fix *finding_fix(Arena *arena, Finding *finding, const char *format, ...)
{
    finding->fix = ARENA_NEW(arena, Fix);
    va_list args;
    va_start(args, format);
    finding->fix->action = arena_vprintf(arena, format, args);
    va_end(args);
    return finding->fix;
}

void fix_write(Arena *arena, Fix *fix, uint64_t offset, Span bytes)
{
    const Span copy = {arena_copy(arena, bytes.data, bytes.size), bytes.size};
    VEC_PUSH(arena, &fix->writes, (FixWrite){offset, copy});
}

const Finding *findings_find(const FindingList *list, FindingCode code)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].code == code)
            return &list->items[i];
    return NULL;
}

size_t findings_count(const FindingList *list, Severity severity)
{
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++)
        count += list->items[i].severity == severity;
    return count;
}

void fact_add(Arena *arena, FactList *list, const char *name, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const Fact fact = {name, arena_vprintf(arena, format, args)};
    va_end(args);
    VEC_PUSH(arena, list, fact);
}

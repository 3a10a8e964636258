#include "cli/command.h"

#include <errno.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/text.h"
#include "store/catalog.h"

bool call_has(const Call *call, const char *option)
{
    return call_values(call, option).count > 0;
}

StringList call_values(const Call *call, const char *option)
{
    StringList values = {0};
    for (size_t i = 0; i < call->given.count; i++)
        if (strcmp(call->given.items[i].option->name, option) == 0)
            VEC_PUSH(call->arena, &values, call->given.items[i].value);
    return values;
}

const char *call_value(const Call *call, const char *option)
{
    const StringList values = call_values(call, option);
    return values.count ? *VEC_LAST(&values) : NULL;
}

const char *call_respell(const Call *call, const char *const *names, bool only)
{
    Buffer words = {.arena = call->arena};
    for (size_t i = 0; i < call->given.count; i++) {
        const Given *given = &call->given.items[i];
        const char *const *name = names;
        while (*name && strcmp(*name, given->option->name) != 0)
            name++;
        if ((*name != NULL) == only)
            buffer_printf(&words, " --%s%s%s", given->option->name, given->value ? " " : "",
                          given->value ? text_shell_word(call->arena, given->value) : "");
    }
    return buffer_string(&words);
}

bool call_number(const Call *call, const char *option, uint32_t least, uint32_t most, uint32_t *out)
{
    const char *text = call_value(call, option);
    if (!text)
        return true;
    char *end;
    errno = 0;
    const long long number = strtoll(text, &end, 10);
    if (errno || *end || number < least || number > most) {
        call_usage_error(call, "--%s takes a number from %u to %u, not '%s'", option, least, most,
                         text);
        return false;
    }
    *out = (uint32_t)number;
    return true;
}

PRINTF_LIKE(3, 0)
static void complain(const Call *call, Tone tone, const char *format, va_list args)
{
    Arena *arena = arena_child(call->arena);
    call_clear_progress(call);
    fflush(call->out.stream);
    page_print(call->err, tone, "e5rescue: %s", tone == TONE_WARNING ? "warning: " : "");
    for (Span rest = span_text(arena_vprintf(arena, format, args)); rest.size;) {
        const size_t length = strcspn((const char *)rest.data, "\n");
        page_print(call->err, TONE_PLAIN, "%s\n", text_printable(arena, span_sub(rest, 0, length)));
        rest = span_from(rest, length + 1);
    }
    arena_free(arena);
}

int call_usage_error(const Call *call, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    complain(call, TONE_BAD, format, args);
    va_end(args);
    const char *name = call->command ? call->command->name : "";
    page_print(call->err, TONE_FAINT, "Try 'e5rescue %s%s--help'.\n", name, *name ? " " : "");
    return EXIT_USAGE;
}

int call_fail(const Call *call, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    complain(call, TONE_BAD, format, args);
    va_end(args);
    return EXIT_IO;
}

void call_warn(const Call *call, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    complain(call, TONE_WARNING, format, args);
    va_end(args);
}

int call_unreadable(const Call *call, Image *image)
{
    if (call->json)
        json_emit(call->out.stream, json_image(image, (FileFilter){0}));
    return call_fail(call, "%s: %s", image->source.name, image->error);
}

Image *call_open_image(Call *call, const char *name, Depth depth)
{
    call->examine.depth = call_has(call, "db") ? DEPTH_RECOVERY : depth;
    Image *image = image_open(call->arena, name, &call->examine);
    call_clear_progress(call);
    if (image->verdict != VERDICT_UNREADABLE)
        return image;
    call_unreadable(call, image);
    return NULL;
}

int call_each_image(Call *call, Depth depth, void (*show)(Call *, Image *))
{
    Arena *const lasting = call->arena;
    int status = EXIT_CLEAN;
    for (size_t i = 0; i < call->operands.count && !ferror(call->out.stream); i++) {
        call->arena = arena_child(lasting);
        Image *image = call_open_image(call, call->operands.items[i], depth);
        if (image && i > 0 && !call->json)
            page_print(call->out, TONE_PLAIN, "\n");
        if (image)
            show(call, image);
        status |= image ? call_record(call, image) : EXIT_IO;
        arena_free(call->arena);
    }
    call->arena = lasting;
    return status;
}

/* Recording replaces what `verify` compares with, so a change must not pass in silence. */
static void warn_if_changed(const Call *call, Store *store, Image *image)
{
    const char *recorded = catalog_recorded_sha256(store, image->arena, image->source.name);
    if (recorded && image_sha256(image) && strcmp(recorded, image_sha256(image)) != 0)
        call_warn(call,
                  "%s has changed since it was recorded; `verify` will now go by its new bytes",
                  image->source.name);
}

int call_record(Call *call, Image *image)
{
    const char *path = call_value(call, "db");
    if (!path)
        return EXIT_CLEAN;
    Error error;
    Arena *arena = arena_child(call->arena);
    Store *store = store_open(arena, path, call->command->name, &error);
    if (store)
        warn_if_changed(call, store, image);
    const bool done = store && store_record(store, image, &error) && store_finish(store, &error);
    arena_free(arena);
    return done ? EXIT_CLEAN : call_fail(call, "%s", error.text);
}

OutputRules call_output_rules(const Call *call, const Image *image)
{
    return (OutputRules){call_has(call, "force"), image->source.files};
}

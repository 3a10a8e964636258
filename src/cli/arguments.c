#include "cli/arguments.h"

#include <unistd.h>

#include "cli/commands.h"
#include "input/path_list.h"

#define SYSTEM_DISKDEFS "/etc/cpmtools/diskdefs"

enum {
    MAX_JOBS = 1024,
};

/* `attached` receives the value of --name=VALUE or -nVALUE. */
static const Option *find_option(const OptionList *options, const char *word, const char **attached)
{
    const bool is_long = word[1] == '-';
    const size_t length = is_long ? strcspn(word, "=") : 2;
    *attached = word[length] ? word + length + is_long : NULL;
    for (size_t i = 0; i < options->count; i++) {
        const Option *option = options->items[i];
        if (is_long ? span_equal(span_text(option->name), span_sub(span_text(word), 2, length - 2))
                    : option->letter == word[1])
            return option;
    }
    return NULL;
}

static int refuse_option(const Call *call, const OptionList *options, const char *word)
{
    const char *nearest = NULL;
    size_t best = 0;
    for (size_t i = 0; i < options->count; i++) {
        const size_t likeness = command_likeness(word + strspn(word, "-"), options->items[i]->name);
        if (likeness > best && strlen(word) > 2) {
            best = likeness;
            nearest = options->items[i]->name;
        }
    }
    if (nearest)
        return call_usage_error(call, "there is no option %s; did you mean --%s?", word, nearest);
    return call_usage_error(call, "there is no option %s", word);
}

int arguments_parse(Call *call, int count, char *const *words)
{
    const OptionList options = command_options(call->arena, call->command);
    bool options_ended = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            VEC_PUSH(call->arena, &call->operands, word);
            continue;
        }
        options_ended = strcmp(word, "--") == 0;
        if (options_ended)
            continue;
        const char *value;
        const Option *option = find_option(&options, word, &value);
        if (!option)
            return refuse_option(call, &options, word);
        if (value && !option->value)
            return call_usage_error(call, "--%s takes no value", option->name);
        if (option->value && !value && i + 1 < count)
            value = words[++i];
        if (option->value && (!value || !*value))
            return call_usage_error(call, "%s needs a value, %s", word, option->value);
        VEC_PUSH(call->arena, &call->given, (Given){option, value});
    }
    call->json = call_has(call, "json");
    return EXIT_CLEAN;
}

static int apply_image_options(Call *call)
{
    ExamineOptions *examine = &call->examine;
    examine->as_typed = call_respell(
        call, (const char *[]){"fs", "volume", "diskdef", "diskdefs", "correct", NULL}, true);
    examine->read.correct = call_has(call, "correct");
    examine->read.progress = call_progress(call);
    examine->one_volume = call_has(call, "volume");
    examine->probe.filesystem = call_value(call, "fs");
    examine->probe.diskdef = call_value(call, "diskdef");
    if (!call_number(call, "volume", 0, UINT32_MAX - 1, &examine->volume) ||
        !call_number(call, "jobs", 1, MAX_JOBS, &examine->read.jobs))
        return EXIT_USAGE;
    if (examine->probe.filesystem && !probe_knows(examine->probe.filesystem))
        return call_usage_error(call, "--fs takes one of %s", probe_names(call->arena));

    const char *diskdefs = call_value(call, "diskdefs");
    if (!diskdefs && examine->probe.diskdef && access(SYSTEM_DISKDEFS, R_OK) == 0)
        diskdefs = SYSTEM_DISKDEFS;
    Error error;
    if (diskdefs && !source_read_file(call->arena, diskdefs, &examine->probe.diskdefs, &error))
        return call_fail(call, "%s", error.text);
    return EXIT_CLEAN;
}

int arguments_apply(Call *call)
{
    const Command *command = call->command;
    const StringList lists = call_values(call, "files-from");
    if (call->operands.count < command->min_operands && lists.count == 0)
        return call_usage_error(call, "too few arguments: e5rescue %s %s", command->name,
                                command->usage);
    for (size_t i = 0; i < lists.count; i++) {
        Error error;
        StringList paths = {0};
        if (!path_list_read(call->arena, lists.items[i], call_has(call, "null"), &paths, &error))
            return call_fail(call, "%s", error.text);
        for (size_t p = 0; p < paths.count; p++)
            VEC_PUSH(call->arena, &call->operands, paths.items[p]);
    }
    if (call->operands.count > command->max_operands)
        return call_usage_error(call, "'%s' is one too many: it takes %s",
                                call->operands.items[command->max_operands], command->usage);
    return command->shared & SHARED_IMAGE ? apply_image_options(call) : EXIT_CLEAN;
}

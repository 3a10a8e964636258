#include "cli/commands.h"

#include <ctype.h>

enum {
    MAX_NAME = 32,
    MAX_SLIPS = 2,
};

const Command *const commands[] = {
    &info_command,   &ls_command,     &check_command,   &extract_command, &recover_command,
    &repair_command, &undo_command,   &sectors_command, &convert_command, &replay_command,
    &scan_command,   &report_command, &verify_command,  &db_command,      NULL,
};

static const struct {
    uint32_t group; /* 0: every command */
    Option option;
} shared_options[] = {
    {SHARED_FORCE, {"force", 0, NULL, "replace files that exist; never an input"}},
    {SHARED_DB, {"db", 0, "FILE", "the SQLite database"}},
    {SHARED_LIST, {"files-from", 0, "FILE", "read more paths from FILE, or - for standard input"}},
    {SHARED_LIST, {"null", '0', NULL, "those paths are separated by NUL, as find -print0 writes"}},
    {SHARED_IMAGE, {"volume", 0, "N", "only this volume of a hard disk"}},
    {SHARED_IMAGE, {"fs", 0, "NAME", "take the disk for this file system"}},
    {SHARED_IMAGE, {"diskdef", 0, "NAME", "take the disk for CP/M in this format"}},
    {SHARED_IMAGE, {"diskdefs", 0, "FILE", "more CP/M formats, in cpmtools' syntax"}},
    {SHARED_IMAGE, {"correct", 0, NULL, "flux: flip bits until a CRC fits, which is a guess"}},
    {SHARED_IMAGE, {"jobs", 'j', "N", "threads to use; one for each core by default"}},
    {0, {"json", 0, NULL, "print JSON, one object to a line"}},
    {0, {"help", 'h', NULL, "show this help"}},
};

OptionList command_options(Arena *arena, const Command *command)
{
    OptionList options = {0};
    for (const Option *option = command->options; option && option->name; option++)
        VEC_PUSH(arena, &options, option);
    for (size_t i = 0; i < COUNT_OF(shared_options); i++)
        if (!shared_options[i].group || shared_options[i].group & command->shared)
            VEC_PUSH(arena, &options, &shared_options[i].option);
    return options;
}

const Command *command_named(const char *name)
{
    for (const Command *const *command = commands; *command; command++)
        if (strcmp((*command)->name, name) == 0)
            return *command;
    return NULL;
}

/* Letters added, dropped, changed or swapped. */
static size_t slips_between(const char *a, const char *b)
{
    const size_t rows = strlen(a);
    const size_t columns = strlen(b);
    size_t cost[MAX_NAME + 1][MAX_NAME + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t change =
                cost[i - 1][j - 1] + (tolower((unsigned char)a[i - 1]) != b[j - 1]);
            cost[i][j] = MIN(change, MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

size_t command_likeness(const char *typed, const char *name)
{
    const size_t length = strlen(typed);
    if (length > MAX_NAME || strlen(name) > MAX_NAME)
        return 0;
    const size_t slips = slips_between(typed, name);
    if (slips <= MAX_SLIPS && slips < strlen(name))
        return MAX_SLIPS + 1 - slips;
    return length >= 3 && strncmp(typed, name, length) == 0;
}

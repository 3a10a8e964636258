#include "manual/manual.h"

#define GENERATED "<!-- `make docs` writes this page from the program's own tables. -->\n\n"

static void print_options(const Option *const *options, size_t count)
{
    if (count)
        puts("| Option | Does |\n|---|---|");
    for (size_t i = 0; i < count; i++) {
        const Option *option = options[i];
        fputs("| ", stdout);
        if (option->letter)
            printf("`-%c`, ", option->letter);
        printf("`--%s%s", option->name, option->value ? " " : "");
        manual_print_escaped(option->value ? option->value : "", "|");
        fputs("` | ", stdout);
        manual_print_escaped(option->help, "|*<");
        puts(i + 1 < count ? " |" : " |\n");
    }
}

static void print_command(Arena *arena, const Command *command)
{
    printf("## %s\n\n```text\ne5rescue %s %s\n```\n\n%s\n\n", command->name, command->name,
           command->usage, command->description);
    const OptionList options = command_options(arena, command);
    size_t own = 0;
    while (command->options && command->options[own].name)
        own++;
    print_options(options.items, own);
    for (size_t i = own; i < options.count; i++)
        printf("%s`--%s`", i == own ? "Shared options: " : ", ", options.items[i]->name);
    puts(".\n");
}

void manual_commands_page(Arena *arena)
{
    puts(GENERATED
         "# Commands\n\n"
         "`e5rescue [PATH]` opens the [full-screen browser](tui.md). The rest are below, and each\n"
         "has a `--help` with examples. Options may stand before or after operands.\n"
         "[Scripting](scripting.md) gives the exit status, the JSON and the ways to name an "
         "image.\n");
    for (const Command *const *command = commands; *command; command++)
        print_command(arena, *command);
    puts("## Shared options\n");
    const OptionList shared = command_options(arena, &(Command){.shared = UINT32_MAX});
    print_options(shared.items, shared.count);
}

void manual_findings_page(Arena *arena)
{
    (void)arena;
    puts(
        GENERATED
        "# Findings\n\n"
        "A finding has a permanent code, a severity, and where it applies a file, a sector and "
        "the\n"
        "other party to a collision. The first five codes are those of VTOC Fixer. For CP/M and\n"
        "iS-DOS, `sector` is a block number. [Recovery](recovery.md) explains the grades of "
        "files.\n\n"
        "| Severity | Means |\n|---|---|\n"
        "| `error` | A live file or a system structure is wrong, or using the disk would harm one. "
        "One error makes the verdict `damaged`. |\n"
        "| `warning` | Inconsistent but harmless. `check --strict` fails on these too. |\n"
        "| `note` | Worth knowing. |\n\n"
        "The table gives each code's usual severity; a finding weighs more or less by what it "
        "hurts.\n\n"
        "| Code | Severity | Means | What `repair` does |\n|---|---|---|---|");
    for (FindingCode code = 0; code < CODE_COUNT; code++) {
        const CodeInfo *info = code_info(code);
        printf("| `%s` | %s | %s | %s |\n", info->name, severity_name(info->severity),
               info->meaning, info->repair);
    }
}

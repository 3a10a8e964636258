#include "manual/manual.h"

/* The words that an option takes, where they are few; otherwise NULL. */
static const char *choices_of(Arena *arena, const Option *option)
{
    if (strcmp(option->name, "as") == 0)
        return "tap sna text";
    if (strcmp(option->name, "format") == 0)
        return "text json csv html dfxml";
    if (strcmp(option->name, "fs") != 0)
        return NULL;
    char *names = arena_strdup(arena, probe_names(arena));
    for (char *comma; (comma = strchr(names, ','));)
        memmove(comma, comma + 1, strlen(comma));
    return names;
}

static void print_bash_case(Arena *arena, const Command *command)
{
    const OptionList options = command_options(arena, command);
    printf("    %s)\n        [[ $current == -* ]] && words='", command->name);
    for (size_t i = 0; i < options.count; i++)
        printf("%s--%s", i ? " " : "", options.items[i]->name);
    puts("'");
    for (size_t i = 0; i < options.count; i++) {
        const char *choices = choices_of(arena, options.items[i]);
        if (choices)
            printf("        [[ $previous == --%s ]] && words='%s'\n", options.items[i]->name,
                   choices);
    }
    puts("        ;;");
}

void manual_bash_completion(Arena *arena)
{
    fputs("_e5rescue() {\n"
          "    local current=$2 previous=$3 words=\n"
          "    ((COMP_CWORD == 1)) && words='",
          stdout);
    for (const Command *const *command = commands; *command; command++)
        printf("%s ", (*command)->name);
    puts("--help --version'\n    ((COMP_CWORD > 1)) && case ${COMP_WORDS[1]} in");
    for (const Command *const *command = commands; *command; command++)
        print_bash_case(arena, *command);
    puts("    esac\n"
         "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
         "}\n"
         "complete -o default -F _e5rescue e5rescue");
}

#define ZSH_SPECIAL "\"$`\\[]:"

static void print_zsh_case(Arena *arena, const Command *command)
{
    const OptionList options = command_options(arena, command);
    printf("%s) _arguments -s \\\n", command->name);
    for (size_t i = 0; i < options.count; i++) {
        const Option *option = options.items[i];
        const char *choices = choices_of(arena, option);
        if (option->letter)
            printf("    '*'{-%c,--%s}\"[", option->letter, option->name);
        else
            printf("    \"*--%s[", option->name);
        manual_print_escaped(option->help, ZSH_SPECIAL);
        if (choices)
            printf("]:%s:(%s)\" \\\n", option->name, choices);
        else
            printf("]%s\" \\\n", option->value ? ":value:_files" : "");
    }
    puts("    '*:file:_files' ;;");
}

void manual_zsh_completion(Arena *arena)
{
    puts("#compdef e5rescue\n\nif ((CURRENT == 2)); then\n    local -a known=(");
    for (const Command *const *command = commands; *command; command++) {
        printf("        \"%s:", (*command)->name);
        manual_print_escaped((*command)->summary, "\"$`\\");
        puts("\"");
    }
    puts("    )\n    _describe command known\n    _files\n    return\nfi\n"
         "shift words\n((CURRENT--))\ncase $words[1] in");
    for (const Command *const *command = commands; *command; command++)
        print_zsh_case(arena, *command);
    puts("esac");
}

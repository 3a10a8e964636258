#include "manual/manual.h"

static const struct {
    const char *name;
    void (*write)(Arena *arena);
} forms[] = {
    {"man", manual_man_page},           {"commands", manual_commands_page},
    {"findings", manual_findings_page}, {"examples", manual_examples},
    {"bash", manual_bash_completion},   {"zsh", manual_zsh_completion},
};

void manual_print_escaped(const char *text, const char *special)
{
    for (; *text; text++) {
        if (strchr(special, *text))
            putchar('\\');
        putchar(*text);
    }
}

void manual_examples(Arena *arena)
{
    (void)arena;
    for (const Command *const *command = commands; *command; command++)
        fputs((*command)->examples, stdout);
}

int main(int argc, char **argv)
{
    for (size_t i = 0; argc == 2 && i < COUNT_OF(forms); i++) {
        if (strcmp(argv[1], forms[i].name) != 0)
            continue;
        Arena *arena = arena_new();
        forms[i].write(arena);
        arena_free(arena);
        return fflush(stdout) != 0;
    }
    fputs("usage: manual man|commands|findings|examples|bash|zsh\n", stderr);
    return EXIT_USAGE;
}

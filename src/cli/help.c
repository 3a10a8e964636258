#include "cli/help.h"

#include "cli/commands.h"

enum {
    PAGE_COLUMNS = 79,
    COMMAND_COLUMN = 8,
};

static void print_wrapped(Page page, const char *text, size_t indent)
{
    size_t column = indent;
    while (*text) {
        const size_t length = strcspn(text, " \n");
        if (column > indent && column + 1 + length > PAGE_COLUMNS) {
            page_print(page, TONE_PLAIN, "\n%*s", (int)indent, "");
            column = indent;
        }
        page_print(page, TONE_PLAIN, "%s%.*s", column > indent ? " " : "", (int)length, text);
        column += (column > indent) + length;
        text += length + strspn(text + length, " \n");
    }
    page_print(page, TONE_PLAIN, "\n");
}

static void print_examples(Page page, const char *examples)
{
    page_print(page, TONE_STRONG, "\nExamples\n");
    while (*examples) {
        const size_t length = strcspn(examples, "\n");
        page_print(page, TONE_COMMAND, "  %.*s\n", (int)length, examples);
        examples += length + (examples[length] == '\n');
    }
}

void help_overview(Page page)
{
    page_print(page, TONE_STRONG, "e5rescue");
    page_print(page, TONE_PLAIN,
               " checks, undeletes and repairs MDOS, Atari DOS, CP/M, iS-DOS and TR-DOS\n"
               "disks. It never writes to its input.\n");
    page_print(page, TONE_STRONG, "\nUsage\n");
    page_print(page, TONE_PLAIN,
               "  e5rescue [PATH]            browse an image, a folder or a database\n"
               "  e5rescue COMMAND ...       run a command; each has its own --help\n"
               "  e5rescue --version\n");
    page_print(page, TONE_STRONG, "\nCommands\n");
    for (const Command *const *command = commands; *command; command++) {
        page_print(page, TONE_PLAIN, "  ");
        page_cell(page, TONE_COMMAND, (*command)->name, COMMAND_COLUMN);
        print_wrapped(page, (*command)->summary, COMMAND_COLUMN + 4);
    }
    print_examples(page, "e5rescue check disk.atr\n"
                         "e5rescue recover disk.atr -o recovered\n"
                         "e5rescue repair disk.atr -o mended.atr\n");
    page_print(page, TONE_STRONG, "\nExit status");
    page_print(page, TONE_PLAIN,
               ", added up over all images\n"
               "  0 clean   1 repaired   4 damage remains   8 cannot read or write   16 usage\n");
}

static const char *spell_option(Arena *arena, const Option *option)
{
    const char *letter = option->letter ? arena_printf(arena, "-%c,", option->letter) : "";
    return arena_printf(arena, "%3s --%s%s%s", letter, option->name, option->value ? " " : "",
                        option->value ? option->value : "");
}

void help_command(Page page, Arena *arena, const Command *command)
{
    page_print(page, TONE_STRONG, "Usage: ");
    page_print(page, TONE_PLAIN, "e5rescue %s %s\n\n", command->name, command->usage);
    print_wrapped(page, command->description, 0);
    page_print(page, TONE_STRONG, "\nOptions\n");
    const OptionList options = command_options(arena, command);
    size_t width = 0;
    for (size_t i = 0; i < options.count; i++)
        width = MAX(width, strlen(spell_option(arena, options.items[i])));
    for (size_t i = 0; i < options.count; i++) {
        page_print(page, TONE_PLAIN, "  ");
        page_cell(page, TONE_PLAIN, spell_option(arena, options.items[i]), width);
        print_wrapped(page, options.items[i]->help, width + 4);
    }
    print_examples(page, command->examples);
}

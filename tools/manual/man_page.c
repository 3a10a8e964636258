#include "manual/manual.h"

#include "base/version.h"

static void print_line(const char *text)
{
    fputs("\\&", stdout);
    manual_print_escaped(text, "\\-");
    putchar('\n');
}

static void print_option(const Option *option)
{
    puts(".TP");
    if (option->letter)
        printf("\\fB\\-%c\\fR, ", option->letter);
    fputs("\\fB\\-\\-", stdout);
    manual_print_escaped(option->name, "-");
    printf("\\fR \\fI%s\\fR\n", option->value ? option->value : "");
    print_line(option->help);
}

static void print_command(Arena *arena, const Command *command)
{
    fputs(".SS \"", stdout);
    manual_print_escaped(arena_printf(arena, "%s %s", command->name, command->usage), "-");
    puts("\"");
    print_line(command->description);
    for (const Option *option = command->options; option && option->name; option++)
        print_option(option);
    puts(".PP\n.RS\n.EX");
    manual_print_escaped(command->examples, "\\-");
    puts(".EE\n.RE");
}

void manual_man_page(Arena *arena)
{
    puts(".TH E5RESCUE 1 \"\" \"e5rescue " E5RESCUE_VERSION "\"\n"
         ".SH NAME\n"
         "e5rescue \\- check, undelete and repair 8-bit disk images and flux captures\n"
         ".SH SYNOPSIS\n"
         "\\fBe5rescue\\fR [\\fIPATH\\fR]\n"
         ".br\n"
         "\\fBe5rescue\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR...] \\fIOPERAND\\fR...\n"
         ".SH DESCRIPTION\n"
         "Reads Didaktik MDOS and MDOS3, Atari DOS 2 and MyDOS, CP/M, iS-DOS and TR-DOS disks.\n"
         "An image is known by its content, and may be compressed or inside an archive.\n"
         "The input is never written to.\n"
         "With no command, it opens an image, a folder or a database in a full-screen browser,\n"
         "where \\fB?\\fR lists the keys.\n"
         ".SH COMMANDS");
    for (const Command *const *command = commands; *command; command++)
        print_command(arena, *command);
    puts(".SH SHARED OPTIONS\nEach command takes those that make sense for it.");
    const OptionList shared = command_options(arena, &(Command){.shared = UINT32_MAX});
    for (size_t i = 0; i < shared.count; i++)
        print_option(shared.items[i]);
    puts(".SH FINDINGS");
    for (FindingCode code = 0; code < CODE_COUNT; code++) {
        printf(".TP\n.B %s\n", code_info(code)->name);
        print_line(code_info(code)->meaning);
    }
    puts(".SH EXIT STATUS\n"
         "The bitwise OR, over all images, of:\n"
         ".IP 1\nerrors were repaired\n"
         ".IP 4\nerrors remain, or a file came out incomplete\n"
         ".IP 8\nan input could not be read or an output written\n"
         ".IP 16\nthe command line is wrong\n"
         ".SH ENVIRONMENT\n"
         ".TP\n.B NO_COLOR\nturns colour off\n"
         ".SH SEE ALSO\n"
         "The manual, installed in \\fIshare/doc/e5rescue\\fR; \\fBfsck.cpm\\fR(1), "
         "\\fBsqlite3\\fR(1).");
}

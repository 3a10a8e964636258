/* What a command is made of, and what all commands share. Each is a file, and a row in commands.c.
 */
#pragma once

#include "base/output.h"
#include "report/image_json.h"
#include "report/page.h"

/* As fsck(8), OR-ed over all images. */
enum {
    EXIT_CLEAN = 0,
    EXIT_REPAIRED = 1,
    EXIT_DAMAGE = 4,
    EXIT_IO = 8,
    EXIT_USAGE = 16,
};

typedef struct Option {
    const char *name;
    char letter;       /* or 0 */
    const char *value; /* its name in the help, "FILE"; NULL for a switch */
    const char *help;
} Option;

/* Options that several commands take. --json and --help are taken by all. */
typedef enum Shared {
    SHARED_IMAGE = 1 << 0, /* --fs, --volume, --diskdef, --diskdefs, --correct, -j */
    SHARED_DB = 1 << 1,    /* --db */
    SHARED_FORCE = 1 << 2, /* --force */
    SHARED_LIST = 1 << 3,  /* --files-from and -0, whose paths join the operands */
} Shared;

typedef struct Given {
    const Option *option;
    const char *value;
} Given;

/* One run of a command. */
typedef struct Call {
    Arena *arena;
    const struct Command *command;
    StringList operands;
    VEC(Given) given;
    bool json;
    ExamineOptions examine; /* from SHARED_IMAGE, with a progress bar; the command sets the depth */
    Page out, err;
    struct Bar *bar;
} Call;

typedef struct Command {
    const char *name;
    const char *usage;       /* after the name: "IMAGE -o DIR [PATTERN...]" */
    const char *summary;     /* one short line */
    const char *description; /* a paragraph; the help wraps it */
    const char *examples;    /* command lines, each ended by a newline */
    const Option *options;   /* its own, ended by one with no name; or NULL */
    uint32_t shared;
    size_t min_operands, max_operands;
    int (*run)(Call *call);
} Command;

bool call_has(const Call *call, const char *option);

/* The last one given, or NULL. */
const char *call_value(const Call *call, const char *option);
StringList call_values(const Call *call, const char *option);

/* Leaves `out` alone if the option is absent. False, after a message, if it is no such number. */
bool call_number(const Call *call, const char *option, uint32_t least, uint32_t most,
                 uint32_t *out);

/* Each prints a message, made safe to show, on standard error, and returns its status. */
PRINTF_LIKE(2, 3) int call_usage_error(const Call *call, const char *format, ...);
PRINTF_LIKE(2, 3) int call_fail(const Call *call, const char *format, ...);
PRINTF_LIKE(2, 3) void call_warn(const Call *call, const char *format, ...);

/* Says that an image is unreadable, in JSON too if that is wanted. Returns EXIT_IO. */
int call_unreadable(const Call *call, Image *image);

/* Examines one image, deeper than `depth` if --db needs it. NULL after call_unreadable. */
Image *call_open_image(Call *call, const char *name, Depth depth);

/* Opens each operand in turn, shows it, records it and frees it. Returns the statuses together. */
int call_each_image(Call *call, Depth depth, void (*show)(Call *call, Image *image));

/* Records the image if --db was given. Returns EXIT_CLEAN or EXIT_IO. */
int call_record(Call *call, Image *image);

/* With --force, and the image's own files as the inputs. */
OutputRules call_output_rules(const Call *call, const Image *image);

/* A bar with the rate and the time left, drawn on standard error if that is a terminal. */
Progress call_progress(const Call *call);

/* Rubs the bar out, so that something else can be printed. */
void call_clear_progress(const Call *call);

/* For Call.bar: NULL unless the stream is a terminal. */
struct Bar *progress_bar_new(Arena *arena, FILE *stream);

/* The options given, as a shell would take them again: only those named, or all but those. */
const char *call_respell(const Call *call, const char *const *names, bool only);

/* Turns a file into a form that today's programs open. */
#pragma once

#include "base/error.h"
#include "content/content.h"

typedef enum ExportForm {
    EXPORT_RAW,
    EXPORT_TAP,
    EXPORT_SNA,
    EXPORT_TEXT, /* UTF-8 with LF line ends and no control codes but tab; BASIC is listed */
} ExportForm;

typedef struct Exported {
    Span bytes;
    const char *suffix; /* to add to the name: ".tap", or "" */
} Exported;

/* By the name that `--as` takes. */
bool export_form_named(const char *name, ExportForm *form);

/* Fails, saying why, when the file has no such form. */
bool export_file(Arena *arena, Span bytes, const ContentHint *hint, ExportForm form, Exported *out,
                 Error *error);

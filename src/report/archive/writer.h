/* What the five formats share. Each reads the statements of db/report.sql. */
#pragma once

#include <jansson.h>

#include "report/archive/report.h"
#include "store/query.h"

typedef struct Report {
    Store *store;
    Arena *arena;
    const ReportOptions *options;
    Page page;
    Rows images; /* the ids of the chosen ones, in order */
} Report;

/* Calls `write` for each chosen image with a scratch arena, until the stream fails. */
typedef void (*ImageWriter)(const Report *report, Arena *scratch, Value image_id);
void report_each_image(const Report *report, ImageWriter write);

/* Whether a column is only for finding other rows, and not for showing. */
static inline bool report_is_hidden(const char *column)
{
    return column[0] == '_';
}

/* The statements from which report_image_json builds its object. */
typedef struct JsonQueries {
    const char *image, *volumes, *files;
} JsonQueries;

json_t *report_image_json(const Report *report, Arena *scratch, Value image_id,
                          const JsonQueries *queries);

/* With the characters that mean something in XML or HTML written as references. */
void report_markup(FILE *stream, const char *text);

void report_text(const Report *report);
void report_json(const Report *report);
void report_csv(const Report *report);
void report_html(const Report *report);
void report_dfxml(const Report *report);

/* Reports on all that a database holds. */
#pragma once

#include "report/page.h"
#include "store/store.h"

typedef enum ReportFormat {
    REPORT_TEXT,
    REPORT_JSON,
    REPORT_CSV,
    REPORT_HTML,
    REPORT_DFXML,
} ReportFormat;

typedef enum ReportTable {
    TABLE_IMAGES,
    TABLE_FILES,
    TABLE_FINDINGS,
} ReportTable;

typedef struct ReportOptions {
    ReportFormat format;
    ReportTable table; /* for CSV */
    const char *title; /* safe to show */

    /* An image must match one of each list that is not empty. Codes pick its findings too. */
    StringList verdicts, codes, filesystems;
} ReportOptions;

/* From one snapshot of the database, even during a scan. The caller checks the stream for errors.
 */
bool report_write(Store *store, Arena *arena, const ReportOptions *options, Page page,
                  Error *error);

/* "12 images: 10 clean, 2 damaged", with no line end. `counts` has one for each verdict. */
void report_verdict_counts(Page page, Arena *arena, const size_t *counts);

/* Writes a report into a file, which appears whole or not at all. */
#pragma once

#include "report/archive/report.h"

/* Even `force` replaces neither the database nor an image that is recorded in it. */
bool report_save(Store *store, Arena *arena, const ReportOptions *options, const char *path,
                 bool force, Error *error);

/* The full-screen front end. */
#pragma once

#include "analyze/image.h"

typedef struct TuiRequest {
    const char *path;     /* an image, a folder or a database; NULL opens the file browser */
    const char *database; /* where scans and notes are recorded; or NULL */
    ExamineOptions examine;
} TuiRequest;

/* False, with the terminal as it was, if it could not start or ran out of memory. */
bool tui_run(Arena *arena, const TuiRequest *request, Error *error);

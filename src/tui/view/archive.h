/* Many images: from a scan that fills the list as it goes, or from a database. */
#pragma once

#include "tui/app.h"

void archive_scan(App *app, const char *path);
void archive_load(App *app, const char *database);

/* Stops any scan, and waits for it. */
void archive_close(App *app);

/* The folder or the database. */
const char *archive_title(const App *app);

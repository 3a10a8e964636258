/* What `check` and `scan` share: a scan of the operands that Ctrl-C ends tidily. */
#pragma once

#include "cli/command.h"
#include "ops/scan.h"

/*
 * Fills in the rest of `scan` from the call, runs it with any --db, and returns EXIT_CLEAN or
 * EXIT_IO. After an interrupt it closes the database and lets the signal end the program.
 */
int sweep_run(Call *call, Scan *scan);

/* "12 images: 10 clean, 2 damaged; 3 other files skipped". */
void sweep_print_totals(const Call *call, const ScanTotals *totals);

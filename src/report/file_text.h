/* Tables of files, for people. */
#pragma once

#include "report/page.h"

/* Those that pass the filter, volume by volume, each graded one with its evidence and gaps. */
void text_files(Page page, const Image *image, FileFilter filter);

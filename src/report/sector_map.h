/* Every sector of an image and its state, for people and for scripts. */
#pragma once

#include "report/page.h"

/* A map of the tracks, the sectors that are not plainly good (or all of them), and the totals. */
void sector_map_text(Page page, const Image *image, bool list_all);

/* The image's JSON line with "sectors" added, which are streamed: a hard disk has millions. */
void sector_map_json(FILE *stream, Image *image);

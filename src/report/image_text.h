/* An examined image, for people. */
#pragma once

#include "report/page.h"

/* The image's name, safe to show. */
const char *text_image_name(const Image *image);

/* Aligned, one to a line. */
void text_findings(Page page, Arena *arena, const FindingList *findings);

/* All of an image's findings, under its volumes' headings if it has several. */
void text_image_findings(Page page, const Image *image);

/* One line: its name, its verdict and the counts behind that. */
void text_image_summary(Page page, const Image *image);

void text_image_info(Page page, const Image *image);

/* "Volume 3 (GAMES)", if the disk has several. */
void text_volume_heading(Page page, const Image *image, const Survey *survey);

/* "2 errors, 1 warning"; empty if there are no findings. */
const char *text_finding_counts(const Image *image);

/* "12 files, 2 deleted". */
const char *text_tally(Arena *arena, Tally tally);

/* The command most worth trying on this image, if there is one. */
void text_suggest_next(Page page, const Image *image);

/* Its name and the options that it was read with, as a command line needs them. */
const char *text_image_words(const Image *image);

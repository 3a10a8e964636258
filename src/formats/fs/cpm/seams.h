/*
 * Evidence from content. A directory can hardly tell one skew or side order from another, but a
 * file read in the right order runs on smoothly from each record to the next: the bytes across
 * that seam also occur inside some record of the disk.
 */
#pragma once

#include "formats/fs/cpm/slot.h"

enum {
    CPM_SEAM_LEVELS = 4, /* seams at multiples of 128, 256, 512 and 1024 bytes */
};

/* The 4-byte strings that occur inside the disk's records. */
typedef struct CpmVocabulary CpmVocabulary;

typedef struct CpmSeams {
    uint32_t by_level[CPM_SEAM_LEVELS]; /* points for smooth seams, by the largest multiple */
    uint32_t across_tracks;             /* of those points, where a file goes on to a new track */
    uint32_t text_ends;                 /* texts whose end mark is in their last record */
    uint32_t blanks;                    /* records of files that are missing or never written */
    uint64_t live_files, all_files;     /* equal for two readings that give the same files */
} CpmSeams;

NEVER_NULL CpmVocabulary *cpm_vocabulary(Arena *arena, const Disk *disk);

/* Of the files that the directory lists. */
CpmSeams cpm_file_seams(const CpmVocabulary *vocabulary, const CpmDirectory *directory);

/* Points for the seams between sectors, with the first blocks taken as one long file. */
uint32_t cpm_sector_seams(const CpmVocabulary *vocabulary, const CpmFormat *format);

/* The least difference between two counts of points that is unlikely to be chance. */
int32_t cpm_seam_margin(uint32_t points, uint32_t other_points);

/* How many bytes at the start of a record, as stored, are plain text. */
size_t cpm_text_length(const uint8_t *record, const CpmFormat *format);

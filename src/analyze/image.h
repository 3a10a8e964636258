/* One image, examined: what every command and view starts from. */
#pragma once

#include "analyze/survey.h"
#include "content/type.h"
#include "formats/probe.h"
#include "input/source.h"

typedef enum Verdict {
    VERDICT_CLEAN,
    VERDICT_DAMAGED,
    VERDICT_NO_FILESYSTEM,
    VERDICT_UNREADABLE,
} Verdict;

typedef enum Depth {
    DEPTH_FINDINGS, /* surveys keep their findings and tally, but no files, entries or units */
    DEPTH_FILES,    /* deleted files are listed but not graded, and there are no orphans */
    DEPTH_RECOVERY,
} Depth;

typedef struct ExamineOptions {
    Depth depth;
    ReadOptions read;
    ProbeOptions probe;
    bool one_volume; /* --volume */
    uint32_t volume;
    const char *as_typed; /* " --fs cpm", for the commands that we suggest; or NULL */
} ExamineOptions;

typedef struct Image {
    Arena *arena; /* everything about the image lives here */
    Source source;
    ExamineOptions options;
    Verdict verdict;
    const char *error; /* why it is unreadable, without its name; then nothing below is set */
    bool out_of_memory;
    bool not_an_image; /* unreadable only because it is some other kind of file */

    bool is_collection; /* unreadable only because it is an archive of several images */

    const Disk *disk;
    const char *foreign;  /* the other system, if one was recognised */
    FactList facts;       /* of the container and the partitioning */
    FindingList findings; /* of the container, the partitioning and a replay */
    VEC(Survey *) surveys;
    size_t volume_count; /* on the disk, whatever --volume picked */

    const char *sha256; /* see image_sha256 */
} Image;

/* Never fails: an image that cannot be read, even for lack of memory, says so in its verdict. */
NEVER_NULL Image *image_open(Arena *arena, const char *name, const ExamineOptions *options);
NEVER_NULL Image *image_examine(Arena *arena, const Source *source, const ExamineOptions *options);

/* For one that could not even be opened. */
NEVER_NULL Image *image_unreadable(Arena *arena, const char *name, const char *cause);

/* The same image as it would be with a draft's changes. */
NEVER_NULL Image *image_examine_draft(Arena *arena, const Image *image, const Disk *draft);

/* Works the verdict out again, after findings were added. */
void image_judge(Image *image);

size_t image_count_findings(const Image *image, Severity severity);
const char *verdict_name(Verdict verdict);

/* Of the unpacked file, or of a set's files in track order. Computed once; NULL if none was read.
 */
const char *image_sha256(Image *image);

/* Gives each file that has bytes its `sha256`, and its `type` unless the typist is NULL. */
void image_identify_files(Image *image, Typist *typist);

/* The disk with tracks, laid out by its file system or its size if it is flat; or NULL. */
const Disk *image_tracked_disk(const Image *image);

/* Examines many images on all cores, and hands them over one at a time in a fixed order. */
#pragma once

#include <stdatomic.h>

#include "analyze/image.h"
#include "base/table.h"
#include "input/walk.h"

/* A file on the host: an image, an archive of them, or something else. */
typedef struct BatchFile {
    Arena *arena; /* for `consider` and `conclude` */
    WalkItem item;
    bool unwanted; /* set by `consider`: it is not even opened */
    Table
        settled; /* filled by `consider`: members to pass over, as "!NAME", with any value but 0 */
    void *user;
} BatchFile;

typedef struct BatchResult {
    BatchFile *file;
    Image *image;
    bool stray;     /* no image, and only met in a folder or an archive */
    void *prepared; /* what `prepare` returned */
} BatchResult;

typedef struct Batch {
    StringList paths;          /* images, archives, and folders to walk */
    ExamineOptions examine;    /* its `read.jobs` is the number of threads */
    Progress progress;         /* called on the calling thread */
    const atomic_bool *cancel; /* or NULL; a signal handler or another thread may set it */
    bool typed;                /* `prepare` needs a typist */

    /* Optional, on a worker: whatever else is slow, such as hashing. */
    void *(*prepare)(const void *context, const BatchResult *result, Typist *typist);

    /* On the calling thread, in the order of the walk. False stops the batch. */
    bool (*consider)(void *context, BatchFile *file);          /* optional, before it is read */
    bool (*deliver)(void *context, const BatchResult *result); /* the image is freed afterwards */
    bool (*conclude)(void *context, BatchFile *file);          /* optional, after its last image */
    void *context;

    size_t special_files; /* pipes, devices and dead links that were passed over */
} Batch;

typedef enum BatchEnd {
    BATCH_COMPLETE,
    BATCH_STOPPED, /* by a hook, by `progress` or by `cancel` */
    BATCH_NO_MEMORY,
} BatchEnd;

BatchEnd batch_run(Batch *batch);

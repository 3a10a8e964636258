/* Examines many images on all cores, and hands them over one at a time in a fixed order. */
#pragma once

#include "analyze/image.h"

typedef struct Batch {
    StringList paths; /* images, archives, and folders to walk */
    ExamineOptions examine;
    uint32_t jobs; /* 0 is one for each core */
    bool identify; /* hash the image, and hash and type its files, on the workers */
    Progress progress;

    /* On the calling thread. The image is freed afterwards. False stops the batch. */
    bool (*deliver)(void *context, Image *image);
    void *context;

    /* Files met in a folder or archive that are not images. One named in `paths` is delivered. */
    size_t skipped;
} Batch;

/* False if it was stopped or cancelled. */
bool batch_run(Batch *batch);

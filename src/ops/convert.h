/* Turns one or more dumps of a disk into an image file in another container. */
#pragma once

#include "analyze/image.h"

typedef enum Target {
    TARGET_RAW,
    TARGET_XFD, /* raw, but known to be an Atari's */
    TARGET_ATR,
    TARGET_EDSK,
    TARGET_IMD,
} Target;

/* By a target's name or an extension without its dot, in either case. */
bool convert_target_named(const char *name, Target *target);

/* All that convert_target_named takes, for a message. */
const char *convert_target_names(Arena *arena);

typedef struct Converted {
    Written written;
    const char *title;    /* of the container: "Extended DSK" */
    FindingList findings; /* DUMPS DIFFER */
    size_t *supplied;     /* for each image: the sectors taken from it; NULL if none were picked */
    size_t unsound;       /* sectors that no dump read well */
    size_t files_checked; /* whole live files that were read back from the result... */
    size_t files_changed; /* ...and those of them that did not come back the same */
    bool hides_damage;    /* sectors that cannot be trusted look good in it */
} Converted;

/* The images were examined to DEPTH_FILES or deeper. Nothing is written to the host. */
bool convert_images(Arena *arena, Image *const *images, size_t count, Target target, Converted *out,
                    Error *error);

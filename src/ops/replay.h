/* Starts a replay with the ROMs that the host has, or runs a whole one. */
#pragma once

#include "emu/replay.h"

/* All zeros asks for the usual replay. */
typedef struct ReplayRequest {
    const char *rom_path; /* --rom; or NULL */
    Span keys;            /* --type, with its escapes undone */
    uint32_t seconds;     /* emulated; 0 is REPLAY_DEFAULT_SECONDS */
    const char *program;  /* --start; or NULL */
    Tracer tracer;
} ReplayRequest;

/* Ready to be run or stepped. NULL if a ROM cannot be read or does not suit the machine. */
Replay *replay_open(Arena *arena, const Image *image, const ReplayRequest *request, Error *error);

/*
 * Runs a replay to its end, and puts its findings on the image. `read`, unless NULL, receives the
 * parts of the disk's store that the boot read. NULL as for replay_open.
 */
Replay *replay_image(Image *image, const ReplayRequest *request, StoreRangeList *read,
                     Error *error);

/* Undoes the escapes of --type: \r and \n for Enter, \t, \b, \e, \\ and \xNN. */
bool replay_parse_keys(Arena *arena, const char *text, Span *keys, Error *error);

/* Decodes one track, with no more effort than it needs and no knowledge of any other. */
#pragma once

#include "formats/flux/field.h"

/* What there may be to say about a track. */
typedef enum Remark {
    REMARK_REVERSED,
    REMARK_CUT_SHORT, /* the capture ends inside a sector that it holds nowhere else */
    REMARK_HEADLESS,
    REMARK_UNPROVEN,
    REMARK_CONFLICT,
    REMARK_OVERFLOW,
    REMARK_FOREIGN, /* it is written on, but has no FM or MFM header */
    REMARK_COUNT,
} Remark;

typedef struct DecodedTrack {
    Track track; /* its sectors' offsets are into `bytes` */
    Span bytes;
    uint64_t period;             /* of a revolution, if headers showed it; or 0 */
    uint32_t gained[STEP_COUNT]; /* sectors that each step made readable */
    bool remarks[REMARK_COUNT];
    const char *fault; /* see Flux */
} DecodedTrack;

/* Only the result stays in the arena. `correct` allows guesses. */
DecodedTrack track_decode(Arena *arena, const FluxSource *source, bool correct);

const char *track_step_name(Step step);

/* Signs of where files once began and ended, for rebuilding those whose chain is gone. */
#pragma once

#include "analyze/recover/recovery.h"

typedef struct Mark {
    uint16_t padding; /* how many blank bytes it ends with */
    bool unwritten;   /* still as the formatter left it */
    bool opens_blank;
    bool starts_entry; /* a deleted entry starts here */
    bool ends_entry;   /* one would end here if it lay in one run, and the padding agrees */
} Mark;

typedef struct Marks {
    Mark *of;                   /* by unit */
    uint32_t longest_unwritten; /* run of units */
    bool padding_is_habit;      /* the live files all leave the rest of their last unit blank */
} Marks;

typedef enum Ending {
    ENDING_EXACT,  /* the padding starts just where the file would end */
    ENDING_BLANK,  /* it starts sooner */
    ENDING_SILENT, /* the file fills the unit, or files here are not padded */
    ENDING_WRONG,  /* there is data where padding should be */
} Ending;

NEVER_NULL const Marks *marks_get(Recovery *recovery);

/* How well the unit would do as the last of a file of `size` bytes. */
Ending marks_ending(const Marks *marks, const Volume *volume, uint32_t unit, uint32_t size);

/* Whether padding runs up to the end of the unit and stops there, as where a file has ended. */
bool marks_is_file_end(const Marks *marks, const Volume *volume, uint32_t unit);

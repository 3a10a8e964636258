/* Content as evidence: do these bytes hang together as a file of their kind? */
#pragma once

#include "content/content.h"

enum {
    CONTENT_FILLER = 0xE5, /* what most formatters write */
};

typedef enum Support {
    SUPPORT_AGAINST,   /* it claims a form and breaks it */
    SUPPORT_NONE,      /* nothing can be told */
    SUPPORT_PLAUSIBLE, /* it looks right throughout, but has no structure to check */
    SUPPORT_STRONG,    /* a structure runs from the first byte exactly to the last */
} Support;

typedef struct Judgement {
    Support support;
    const char *reason; /* a clause for an evidence sentence; NULL with SUPPORT_NONE */
    size_t sound_bytes; /* with SUPPORT_AGAINST: how far it makes sense */
} Judgement;

Judgement content_judge(Arena *arena, Span bytes, const ContentHint *hint);

/* Whether these are only the bytes that formatting leaves. */
bool content_is_filler(Span bytes);

/*
 * Kinds of file that describe their own extent. One walk over such a file serves three ends: it
 * judges a recovered file, it says where a carved one stops, and it names the type.
 */
#pragma once

#include "content/content.h"

typedef enum Reach {
    REACH_BROKEN,  /* the structure fails after `size` bytes */
    REACH_OPEN,    /* a sound header that does not tell the size */
    REACH_STATED,  /* a sound header that states `size`; what follows it cannot be checked */
    REACH_CHECKED, /* the structure holds from the first byte to `size` */
} Reach;

typedef struct Extent {
    Reach reach;
    size_t size;
    Span title; /* a name that the file holds; may be empty */
} Extent;

typedef struct Form {
    Platform platform;
    const char *type;
    const char *extension;
    const char *parts; /* what gets checked, in the plural: "load segments" */

    /* False if the bytes do not begin as this form does. More may follow the file. */
    bool (*measure)(Span bytes, Extent *extent);
} Form;

/* The form that the bytes begin as, or NULL. */
const Form *form_find(Span bytes, Platform platform, Extent *extent);

/* Whether the file's name ends in one of the types, which are given as "ASM MAC TXT". */
bool form_name_has_type(const char *name, const char *types);

extern const Form form_atari_load, form_atari_basic, form_mac65;
extern const Form form_library, form_squeezed, form_crunched, form_arc;
extern const Form form_intel_hex, form_relocatable, form_mbasic, form_amsdos, form_plus3dos;

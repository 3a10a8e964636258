/* The machines' character sets, as Unicode. */
#pragma once

#include "content/content.h"

enum {
    ATASCII_END_OF_LINE = 0x9B,
    ATASCII_INVERSE = 0x80,
};

/*
 * The glyph of a byte, one column wide; or 0 if it has none. Inverse ATASCII gives the glyph of
 * the normal form.
 */
uint32_t charset_code_point(Charset charset, uint8_t byte);

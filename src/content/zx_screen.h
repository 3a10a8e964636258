/* A ZX Spectrum's screen: its pixels, its colours, and a picture of it. */
#pragma once

#include "base/error.h"
#include "base/span.h"

enum {
    ZX_SCREEN_WIDTH = 256,
    ZX_SCREEN_HEIGHT = 192,
    ZX_SCREEN_BITMAP_SIZE = 6144,
    ZX_SCREEN_SIZE = 6912,
    ZX_COLOUR_BRIGHT = 8,
    ZX_COLOURS = 16,
};

typedef struct ZxScreen {
    Span bytes; /* the bitmap, then the attributes; without those it is black on white */
    uint8_t border;
} ZxScreen;

/* Bit 0 is blue, 1 red, 2 green and 3 bright. Flashing cells are shown in their first phase. */
uint8_t zx_screen_colour(const ZxScreen *screen, uint32_t x, uint32_t y);

/* As 0xRRGGBB. */
uint32_t zx_colour_rgb(uint8_t colour);

/* A PNG file of the screen inside its border. */
bool zx_screen_png(Arena *arena, const ZxScreen *screen, Span *out, Error *error);

#include "content/zx_screen.h"

#include <png.h>

enum {
    COLUMNS = ZX_SCREEN_WIDTH / 8,
    ATTRIBUTE_BRIGHT = 0x40,
    BLACK_ON_WHITE = 0x38,
    BORDER_WIDTH = 32,
    BORDER_HEIGHT = 24,
    PICTURE_WIDTH = ZX_SCREEN_WIDTH + 2 * BORDER_WIDTH,
    PICTURE_HEIGHT = ZX_SCREEN_HEIGHT + 2 * BORDER_HEIGHT,
};

uint8_t zx_screen_colour(const ZxScreen *screen, uint32_t x, uint32_t y)
{
    /* Lines are stored by third of the screen, then line within a cell, then row of cells. */
    const uint32_t line = (y & 0xC0) | (y & 7) << 3 | (y >> 3 & 7);
    const bool ink = span_u8(screen->bytes, line * COLUMNS + x / 8) & 0x80 >> x % 8;
    const uint32_t cell = ZX_SCREEN_BITMAP_SIZE + y / 8 * COLUMNS + x / 8;
    const uint8_t attribute = cell < screen->bytes.size ? screen->bytes.data[cell] : BLACK_ON_WHITE;
    return (uint8_t)(((ink ? attribute : attribute >> 3) & 7) |
                     (attribute & ATTRIBUTE_BRIGHT ? ZX_COLOUR_BRIGHT : 0));
}

uint32_t zx_colour_rgb(uint8_t colour)
{
    const uint32_t level = colour & ZX_COLOUR_BRIGHT ? 0xFF : 0xD7;
    return level * ((colour & 2 ? 0x10000U : 0) | (colour & 4 ? 0x100U : 0) | (colour & 1));
}

static const uint8_t *draw(Arena *arena, const ZxScreen *screen)
{
    uint8_t *pixels = arena_array(arena, PICTURE_HEIGHT, PICTURE_WIDTH);
    memset(pixels, screen->border & 7, PICTURE_HEIGHT * PICTURE_WIDTH);
    for (uint32_t y = 0; y < ZX_SCREEN_HEIGHT; y++) {
        uint8_t *line = pixels + (BORDER_HEIGHT + y) * PICTURE_WIDTH + BORDER_WIDTH;
        for (uint32_t x = 0; x < ZX_SCREEN_WIDTH; x++)
            line[x] = zx_screen_colour(screen, x, y);
    }
    return pixels;
}

bool zx_screen_png(Arena *arena, const ZxScreen *screen, Span *out, Error *error)
{
    uint8_t palette[ZX_COLOURS][3];
    for (uint32_t colour = 0; colour < ZX_COLOURS; colour++) {
        for (uint32_t part = 0; part < 3; part++)
            palette[colour][part] = (uint8_t)(zx_colour_rgb((uint8_t)colour) >> (16 - 8 * part));
    }
    png_image picture = {.version = PNG_IMAGE_VERSION,
                         .width = PICTURE_WIDTH,
                         .height = PICTURE_HEIGHT,
                         .format = PNG_FORMAT_RGB_COLORMAP,
                         .colormap_entries = ZX_COLOURS};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(picture);
    uint8_t *file = arena_array(arena, size, 1);
    if (!png_image_write_to_memory(&picture, file, &size, 0, draw(arena, screen), 0, palette))
        return FAIL(error, "cannot make a PNG: %s", picture.message);
    *out = (Span){file, size};
    return true;
}

/* The ZX Spectrum sample disks: MDOS, MDOS3, iS-DOS and TR-DOS. */
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "builder/builder.h"
#include "builder/containers.h"
#include "builder/isdos.h"
#include "builder/mdos.h"
#include "builder/trdos.h"

enum {
    WIDTH = 256,
    HEIGHT = 192,
    PIXEL_BYTES = WIDTH * HEIGHT / 8,
    SCREEN_BYTES = PIXEL_BYTES + 768,
    SHORE = 152,
    STAR_ROWS = 48,
};

typedef enum Colour {
    BLACK,
    BLUE,
    RED,
    MAGENTA,
    GREEN,
    CYAN,
    YELLOW,
    WHITE,
} Colour;

static const char letter[] = "Brno, 3 May 1992\r\r"
                             "Dear Pavel,\r\r"
                             "The D40 has come at last! A game\rloads before I can find the\r"
                             "joystick. I have copied all of\rmy tapes and given them away.\r\r"
                             "On this disk is the castle that\rI drew over the winter. It is\r"
                             "the only copy, so do not put it\ron the loudspeaker again.\r\r"
                             "See you at the club on Friday.\r";

static const char diary[] = "Monday. Drew the left tower.\rThe colours spill over, so the\r"
                            "whole castle will have to be\rblack.\r\r"
                            "Tuesday. Added a sunset, to\rexplain why it is black.\r\r"
                            "Thursday. The power went off in\rthe middle of SAVE. Drew the\r"
                            "left tower again.\r\r"
                            "Sunday. Finished. Mother says\rthat it looks like a factory.\r";

static const char readme[] = "This is a sample disk for\re5rescue. Some of its files have\r"
                             "been deleted: see if you can get\rthem back.\r";

static bool in_tower(int x, int y, int middle, int half_width, int eaves)
{
    const int across = abs(x - middle);
    return y >= eaves ? across <= half_width : across * 2 <= y - eaves + 2 * (half_width + 2);
}

static bool in_castle(int x, int y)
{
    const bool wall = x >= 58 && x <= 138 && y >= (x / 4 % 2 ? 100 : 96);
    const bool window = ((abs(x - 62) <= 1 || abs(x - 134) <= 1) && y >= 91 && y <= 96) ||
                        (abs(abs(x - 98) - 4) <= 1 && y >= 83 && y <= 89) ||
                        (x % 12 < 2 && x > 68 && x < 128 && y >= 106 && y <= 110);
    return !window && (wall || in_tower(x, y, 62, 6, 86) || in_tower(x, y, 134, 6, 86) ||
                       in_tower(x, y, 98, 10, 76));
}

static bool in_land(int x, int y)
{
    const int hill = 116 + (x - 98) * (x - 98) / 260;
    const int tree_top = 128 + x / 14 * 7 % 9;
    return y >= MIN(hill, 147) || in_castle(x, y) ||
           (x >= 196 && abs(x % 14 - 7) * 3 <= y - tree_top);
}

static bool in_disc(int x, int y, int middle_x, int middle_y, int radius)
{
    return (x - middle_x) * (x - middle_x) + (y - middle_y) * (y - middle_y) <= radius * radius;
}

static bool is_ink(int x, int y, Random *random)
{
    if (y < STAR_ROWS)
        return in_disc(x, y, 208, 26, 15) ? !in_disc(x, y, 201, 21, 14)
                                          : random_below(random, 190) == 0;
    if (y < SHORE)
        return in_land(x, y);
    /* The lake mirrors the land, in every second line and a little shaken. */
    return y % 2 == 0 && in_land(x + y * y % 5 - 2, SHORE - (y - SHORE) * 5 / 2);
}

static uint8_t attribute(int row)
{
    enum {
        BRIGHT = 0x40
    };
    if (row < STAR_ROWS / 8)
        return BLUE << 3 | WHITE;
    if (row >= SHORE / 8)
        return BRIGHT | BLUE << 3 | BLACK;
    static const uint8_t sunset[] = {BRIGHT | BLUE << 3, MAGENTA << 3, BRIGHT | MAGENTA << 3,
                                     BRIGHT | RED << 3,  YELLOW << 3,  BRIGHT | YELLOW << 3};
    return sunset[MIN((row - STAR_ROWS / 8) / 2, 5)];
}

/* A castle over a lake at dusk. */
static Span picture(Arena *arena)
{
    Random random = {1992};
    uint8_t *screen = arena_array(arena, SCREEN_BYTES, 1);
    for (int y = 0; y < HEIGHT; y++) {
        uint8_t *line = screen + ((y & 0xC0) << 5 | (y & 7) << 8 | (y & 0x38) << 2);
        for (int x = 0; x < WIDTH; x++)
            if (is_ink(x, y, &random))
                line[x / 8] |= (uint8_t)(0x80 >> x % 8);
        memset(screen + PIXEL_BYTES + y / 8 * 32, attribute(y / 8), 32);
    }
    return (Span){screen, SCREEN_BYTES};
}

static void add_integer(Buffer *out, uint32_t value)
{
    buffer_le16(out, 0);
    buffer_le16(out, value);
    buffer_u8(out, 0);
}

/* Keywords are given as their tokens. Each number gets the hidden binary form after it. */
static Span program(Arena *arena, const char *const *lines, size_t count)
{
    Buffer out = {.arena = arena};
    for (size_t i = 0; i < count; i++) {
        Buffer text = {.arena = arena};
        for (const char *at = lines[i]; *at;) {
            const size_t digits = strspn(at, "0123456789");
            buffer_add(&text, span_sub(span_text(at), 0, MAX(digits, 1)));
            if (digits) {
                buffer_u8(&text, 0x0E);
                add_integer(&text, (uint32_t)strtoul(at, NULL, 10));
            }
            at += MAX(digits, 1);
        }
        buffer_u8(&out, 0);
        buffer_u8(&out, (uint32_t)(i + 1) * 10);
        buffer_le16(&out, (uint32_t)text.size + 1);
        buffer_add(&out, buffer_span(&text));
        buffer_u8(&out, '\r');
    }
    return buffer_span(&out);
}

#define AT "\xAC"
#define BORDER "\xE7"
#define CIRCLE "\xD8"
#define CLS "\xFB"
#define FOR "\xEB"
#define LOAD "\xEF"
#define NEXT "\xF3"
#define PAUSE "\xF2"
#define PRINT "\xF5"
#define REM "\xEA"
#define SCREEN "\xAA"
#define STEP "\xCD"
#define TO "\xCC"

static Span viewer(Arena *arena)
{
    static const char *const lines[] = {REM "Shows the castle", BORDER "0:" CLS,
                                        LOAD "*\"castle\"" SCREEN, PAUSE "0"};
    return program(arena, lines, COUNT_OF(lines));
}

static Span rings(Arena *arena)
{
    static const char *const lines[] = {REM "My first program", FOR "r=4" TO "80" STEP "4",
                                        CIRCLE "128,88,r", NEXT "r",
                                        PRINT AT "21,10;\"Hello, world\""};
    return program(arena, lines, COUNT_OF(lines));
}

static Span scores(Arena *arena)
{
    Buffer out = {.arena = arena};
    buffer_u8(&out, 1);
    buffer_le16(&out, 10);
    for (uint32_t place = 10; place > 0; place--)
        add_integer(&out, place * place * 125);
    return buffer_span(&out);
}

static Builder *mdos_disk(Arena *arena, const char *label)
{
    enum {
        DIRECTORY = 6,
        AUTOSTART = 13
    };
    Random random = {40};
    Builder *builder = builder_start(arena, mdos_blank(arena, 40, 2, 9, label), NULL);
    MUST(builder_save(builder, "run.P", viewer(arena)) &&
         builder_save(builder, "castle.B", picture(arena)) &&
         builder_save(builder, "readme.B", SPAN_LITERAL(readme)) &&
         builder_save(builder, "scores.N", scores(arena)) &&
         builder_save(builder, "story.B", builder_prose(arena, &random, 3000, "\r")) &&
         builder_save(builder, "letter.B", SPAN_LITERAL(letter)) &&
         builder_save(builder, "rings.P", rings(arena)) &&
         builder_save(builder, "diary.B", SPAN_LITERAL(diary)) &&
         builder_erase(builder, "letter.B") && builder_erase(builder, "rings.P"));
    builder_poke(builder, DIRECTORY, AUTOSTART, SPAN_LITERAL("\x0A\x00"));
    return builder;
}

/* The picture's chain loops, and the story's runs into a sector that is marked free. */
static Span mdos_damaged(Arena *arena)
{
    Builder *builder = mdos_disk(arena, "DAMAGED");
    const uint32_t in_story = builder_unit(builder, "story.B", 3);
    mdos_set_fat(builder, builder_unit(builder, "castle.B", 8),
                 builder_unit(builder, "castle.B", 2));
    mdos_set_fat(builder, in_story, 0);
    return builder_bytes(builder);
}

static Span mdos3_disk(Arena *arena, Span first)
{
    Builder *second = builder_start(arena, mdos_blank(arena, 94, 2, 9, "TEXTS"), NULL);
    MUST(builder_save(second, "diary.B", SPAN_LITERAL(diary)) &&
         builder_save(second, "letter.B", SPAN_LITERAL(letter)));
    Buffer slots = {.arena = arena};
    buffer_add(&slots, mdos3_slot(arena, first, "The castle", false));
    buffer_add(&slots, mdos3_slot(arena, builder_bytes(second), "Letters and notes", true));
    return wrap_gzip(arena, buffer_span(&slots));
}

static Span isdos_disk(Arena *arena)
{
    const IsdosFormat format = {
        .blocks = 800, .sector_blocks = 4, .one_side = true, .label = "SAMPLE"};
    Builder *builder = builder_start(arena, isdos_blank(arena, format), NULL);
    MUST(builder_save(builder, "read_me.txt", SPAN_LITERAL(readme)) &&
         builder_mkdir(builder, "TEXTS", 1) && builder_mkdir(builder, "PICTURES", 1) &&
         builder_save(builder, "PICTURES/castle.scr", picture(arena)) &&
         builder_save(builder, "TEXTS/diary.txt", SPAN_LITERAL(diary)) &&
         builder_save(builder, "TEXTS/letter.txt", SPAN_LITERAL(letter)) &&
         builder_erase(builder, "TEXTS/letter.txt"));
    return builder_bytes(builder);
}

static Span trdos_disk(Arena *arena)
{
    Builder *builder = builder_start(arena, trdos_blank(arena, 40, 1, "SAMPLE"), NULL);
    MUST(builder_save(builder, "boot.B", rings(arena)) &&
         builder_save(builder, "letter.C", SPAN_LITERAL(letter)) &&
         builder_save(builder, "castle.C", picture(arena)) &&
         builder_save(builder, "readme.C", SPAN_LITERAL(readme)) &&
         builder_erase(builder, "letter.C"));
    return builder_bytes(builder);
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    if (argc != 2 || !arena) {
        fprintf(stderr, "usage: %s FOLDER\n", argv[0]);
        return EXIT_FAILURE;
    }
    const Span sound = builder_bytes(mdos_disk(arena, "CASTLE"));
    builder_write_sample(arena, argv[1], "mdos-sound.d40", sound);
    builder_write_sample(arena, argv[1], "mdos-damaged.d40", mdos_damaged(arena));
    builder_write_sample(arena, argv[1], "mdos3.md3.gz", mdos3_disk(arena, sound));
    builder_write_sample(arena, argv[1], "isdos.isd", isdos_disk(arena));
    builder_write_sample(arena, argv[1], "trdos.trd", trdos_disk(arena));
    arena_free(arena);
    return EXIT_SUCCESS;
}

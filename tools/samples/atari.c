/* The Atari sample disks. Their system files and programs are noise, so they do not boot. */
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "builder/atari.h"
#include "content/charset.h"

enum {
    RUN_VECTOR = 0x02E0,
    BASIC_TABLES = 0x100,
};

static const char letter[] =
    "14 March 1987\n\n"
    "Dear Grandma,\n\n"
    "Thank you for the disk drive! Loading a\ngame took twenty minutes from tape, and\n"
    "now it is done before the kettle boils.\n\n"
    "I am typing in all of your recipes, so\nthat they will never get lost. Dad says\n"
    "that paper lasts longer than any disk,\nbut I do not believe him.\n\n"
    "We are coming on Sunday by the early\ntrain. Please make the plum dumplings.\n\n"
    "Love from all of us\n";

static const char recipes[] =
    "PLUM DUMPLINGS\n\n"
    "500 g boiled potatoes, 150 g flour,\n1 egg, a pinch of salt, 12 ripe plums.\n\n"
    "Grate the potatoes when they are cold\nand knead them with the flour, the egg\n"
    "and the salt. Wrap each plum in dough.\nBoil for eight minutes. Serve with\n"
    "melted butter, sugar and poppy seed.\n\n"
    "POTATO SOUP\n\n"
    "4 potatoes, 2 carrots, 1 onion, dried\nmushrooms, butter, flour, marjoram.\n\n"
    "Soak the mushrooms overnight. Brown the\nonion in butter, dust it with flour and\n"
    "add water. Simmer with the vegetables\nuntil they are soft. Add the marjoram\nlast.\n";

static const char readme[] = "This is a sample disk for e5rescue.\n\n"
                             "TABLE.BAS prints a table of squares.\n"
                             "DEMO.COM is a load file full of noise.\n";

static Span atascii(Arena *arena, const char *text)
{
    Buffer out = {.arena = arena};
    for (; *text; text++)
        buffer_u8(&out, *text == '\n' ? ATASCII_END_OF_LINE : (uint8_t)*text);
    return buffer_span(&out);
}

/* One segment, and a second that sets the address to run. */
static Span load_file(Arena *arena, Random *random, uint32_t start, uint32_t size)
{
    Buffer out = {.arena = arena};
    buffer_le16(&out, 0xFFFF);
    buffer_le16(&out, start);
    buffer_le16(&out, start + size - 1);
    buffer_add(&out, builder_noise(arena, random, size));
    buffer_le16(&out, RUN_VECTOR);
    buffer_le16(&out, RUN_VECTOR + 1);
    buffer_le16(&out, start);
    return buffer_span(&out);
}

/* A line of one statement. */
static void add_line(Buffer *lines, uint32_t number, Span tokens)
{
    const uint32_t size = 4 + (uint32_t)tokens.size;
    buffer_le16(lines, number);
    buffer_u8(lines, size);
    buffer_u8(lines, size);
    buffer_add(lines, tokens);
}

static Span basic_program(Arena *arena)
{
    Buffer lines = {.arena = arena};
    add_line(&lines, 10, SPAN_LITERAL("\0A TABLE OF SQUARES\x9B"));
    /* FOR N=1 TO 12, PRINT N,"SQUARED IS ";N*N and NEXT N */
    add_line(&lines, 20,
             SPAN_LITERAL("\x08\x80\x2D\x0E\x40\x01\0\0\0\0\x19\x0E\x40\x12\0\0\0\0\x16"));
    add_line(&lines, 30, SPAN_LITERAL("\x20\x80\x12\x0F\x0BSQUARED IS \x15\x80\x24\x80\x16"));
    add_line(&lines, 40, SPAN_LITERAL("\x09\x80\x16"));
    const uint32_t listed = (uint32_t)lines.size;
    add_line(&lines, 32768, SPAN_LITERAL("\x19\x0F\x0B\x44:TABLE.BAS\x16"));

    const Span tables = SPAN_LITERAL("\xCE\0\0\0\0\0\0\0\0\0"); /* the name N, and its value */
    const uint32_t start = (uint32_t)tables.size;
    const uint32_t pointers[] = {0, 1, 2, start, start + listed, start + (uint32_t)lines.size};
    Buffer out = {.arena = arena};
    buffer_le16(&out, 0);
    for (size_t i = 0; i < COUNT_OF(pointers); i++)
        buffer_le16(&out, BASIC_TABLES + pointers[i]);
    buffer_add(&out, tables);
    buffer_add(&out, buffer_span(&lines));
    return buffer_span(&out);
}

static Span high_scores(Arena *arena, Random *random)
{
    Buffer table = {.arena = arena};
    for (uint32_t place = 1, score = 98000; place <= 30; place++) {
        score -= 50 * random_below(random, 60);
        buffer_printf(&table, "%2u. LEVEL %u %8u\n", place, 1 + score / 12000, score);
    }
    return atascii(arena, buffer_string(&table));
}

static Span sound_disk(Arena *arena, Random *random)
{
    Builder *disk = builder_start(arena, atari_blank(arena, ATARI_DOS2, 0, 128), NULL);
    MUST(builder_save(disk, "README.TXT", atascii(arena, readme)));
    MUST(builder_save(disk, "DEMO.COM", load_file(arena, random, 0x2000, 1500)));
    MUST(builder_save(disk, "TABLE.BAS", basic_program(arena)));
    MUST(builder_save(disk, "RECIPES.TXT", atascii(arena, recipes)));
    MUST(builder_erase(disk, "RECIPES.TXT"));
    return builder_bytes(disk);
}

static Span damaged_disk(Arena *arena, Random *random)
{
    Builder *disk = builder_start(arena, atari_blank(arena, ATARI_DOS2, 0, 128), NULL);
    MUST(builder_save(disk, "DOS.SYS", builder_noise(arena, random, 4875)));
    MUST(builder_save(disk, "DUP.SYS", load_file(arena, random, 0x1D7C, 5114)));
    MUST(builder_save(disk, "TABLE.BAS", basic_program(arena)));
    MUST(builder_save(disk, "RECIPES.TXT", atascii(arena, recipes)));
    MUST(builder_save(disk, "LETTER.TXT", atascii(arena, letter)));
    MUST(builder_save(disk, "MAZE.COM", load_file(arena, random, 0x3000, 3200)));
    MUST(builder_save(disk, "SCORES.DAT", high_scores(arena, random)));
    MUST(builder_erase(disk, "LETTER.TXT"));

    const uint32_t in_recipes = builder_unit(disk, "RECIPES.TXT", 2);
    atari_relink(disk, builder_unit(disk, "DUP.SYS", 18), builder_unit(disk, "DUP.SYS", 7));
    atari_relink(disk, builder_unit(disk, "SCORES.DAT", 1), in_recipes);
    return builder_bytes(disk);
}

static Span tree_disk(Arena *arena, Random *random)
{
    static const char *const directories[] = {"GAMES", "GAMES/BASIC", "TEXTS", "OLD"};
    Builder *disk =
        builder_start(arena, atari_blank(arena, ATARI_MYDOS, ATARI_ENHANCED_SECTORS, 128), NULL);
    for (size_t i = 0; i < COUNT_OF(directories); i++)
        MUST(builder_mkdir(disk, directories[i], ATARI_DIRECTORY_SECTORS));
    MUST(builder_save(disk, "GAMES/MAZE.COM", load_file(arena, random, 0x3000, 3200)));
    MUST(builder_save(disk, "GAMES/SCORES.DAT", high_scores(arena, random)));
    MUST(builder_save(disk, "GAMES/BASIC/TABLE.BAS", basic_program(arena)));
    MUST(builder_save(disk, "TEXTS/RECIPES.TXT", atascii(arena, recipes)));
    MUST(builder_save(disk, "OLD/LETTER.TXT", atascii(arena, letter)));
    MUST(builder_erase(disk, "OLD/LETTER.TXT"));
    MUST(builder_erase(disk, "OLD"));
    return builder_bytes(disk);
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    MUST(arena && argc == 2);
    Random random = {800};
    builder_write_sample(arena, argv[1], "atari-sound.atr", sound_disk(arena, &random));
    builder_write_sample(arena, argv[1], "atari-damaged.atr", damaged_disk(arena, &random));
    builder_write_sample(arena, argv[1], "mydos-tree.atr", tree_disk(arena, &random));
    arena_free(arena);
    return 0;
}

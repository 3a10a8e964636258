#include "content/charset.h"

#include <uchar.h>

enum {
    DELETE = 0x7F,
    UPPER_HALF = 0x80,
    KOI8CS_FIRST = 0xC0,
};

static uint32_t from_atascii(uint8_t byte)
{
    static const char32_t graphics[] = U"♥├▕┘┤┐╱╲◢▗◣▝▘▔▂▖♣┌─┼●▄▎┬┴▌└␛↑↓←→";
    static const char32_t after_z[] = U"♠|↰◀▶";
    if (byte == ATASCII_END_OF_LINE)
        return 0;
    const uint8_t normal = byte & (uint8_t)~ATASCII_INVERSE;
    if (normal < ' ')
        return graphics[normal];
    if (normal > 'z')
        return after_z[normal - 'z' - 1];
    return normal == '`' ? U'♦' : normal;
}

/* A table, since a hex view asks for one byte at a time; a test holds it to iconv's. */
static uint32_t from_cp866(uint8_t byte)
{
    static const char32_t upper[] = U"АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
                                    U"абвгдежзийклмноп░▒▓│┤╡╢╖╕╣║╗╝╜╛┐"
                                    U"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀"
                                    U"рстуфхцчшщъыьэюяЁёЄєЇїЎў°∙·√№¤■\u00A0";
    return upper[byte - UPPER_HALF];
}

/* ČSN 36 9103. What glibc offers under that name is laid out as Latin-2, which this is not. */
static uint32_t from_koi8cs(uint8_t byte)
{
    static const char32_t letters[] = U" á čďěŕ üíůĺľöňóôäřšťú éàýž     "
                                      U" Á ČĎĚŔ ÜÍŮĹĽÖŇÓÔÄŘŠŤÚ ÉÀÝŽ     ";
    const uint32_t letter = byte >= KOI8CS_FIRST ? letters[byte - KOI8CS_FIRST] : ' ';
    return letter == ' ' ? 0 : letter;
}

uint32_t charset_code_point(Charset charset, uint8_t byte)
{
    if (charset == CHARSET_ATASCII)
        return from_atascii(byte);
    if (byte < UPPER_HALF)
        return byte >= ' ' && byte != DELETE ? byte : 0;
    if (charset == CHARSET_CP866)
        return from_cp866(byte);
    return charset == CHARSET_KOI8CS ? from_koi8cs(byte) : 0;
}

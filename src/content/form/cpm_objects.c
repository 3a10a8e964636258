/* What CP/M's assemblers and interpreters write, and the headers of Amstrad's machines. */
#include <ctype.h>

#include "content/form/form.h"

enum {
    HEX_FRAME = 5, /* count, address, type and checksum */
    HEX_END_TYPE = 1,

    REL_NAME_ITEM = 2,
    REL_LAST_NAME_ONLY = 4,
    REL_LAST_WITH_NAME = 7,
    REL_END_MODULE = 14,
    REL_END_FILE = 15,

    MBASIC_MARK = 0xFF,
    MBASIC_LINE_HEAD = 4,
    MBASIC_LONGEST_LINE = 320,

    HEADER_SIZE = 128,
    AMSDOS_NAME = 1,
    AMSDOS_LENGTH = 64,
    AMSDOS_SUM = 67,
    PLUS3_LENGTH = 11,
    PLUS3_SUM = 127,
};

/* The byte that two digits spell, or -1. */
static int hex_byte(Span bytes, size_t at)
{
    int value = 0;
    for (size_t i = 0; i < 2; i++) {
        const int digit = span_u8(bytes, at + i);
        if (!isxdigit(digit))
            return -1;
        value = value * 16 + (digit <= '9' ? digit - '0' : (digit | ' ') - 'a' + 10);
    }
    return value;
}

/* Steps over the line ends and paper-tape leader between records. */
static size_t skip_blanks(Span bytes, size_t at)
{
    while (at < bytes.size && (bytes.data[at] == 0 || isspace(bytes.data[at])))
        at++;
    return at;
}

/* Where the record at `at` ends, or 0 if there is no sound one. */
static size_t hex_record_end(Span bytes, size_t at)
{
    const int count = hex_byte(bytes, at + 1);
    if (span_u8(bytes, at++) != ':' || count < 0)
        return 0;
    int sum = 0;
    for (int i = 0; i < count + HEX_FRAME; i++, at += 2) {
        const int byte = hex_byte(bytes, at);
        if (byte < 0)
            return 0;
        sum += byte;
    }
    return sum % 256 == 0 ? at : 0;
}

static bool measure_hex(Span bytes, Extent *extent)
{
    size_t at = skip_blanks(span_sub(bytes, 0, CPM_RECORD), 0);
    for (size_t end; (end = hex_record_end(bytes, at));) {
        /* Digital Research's assemblers end with an empty data record. */
        const bool last = hex_byte(bytes, at + 1) == 0 && hex_byte(bytes, at + 7) <= HEX_END_TYPE;
        extent->size = end;
        at = skip_blanks(bytes, end);
        if (last) {
            extent->size = MIN(at, end + 2) + (span_u8(bytes, end + 2) == CPM_END_OF_TEXT);
            extent->reach = REACH_CHECKED;
            break;
        }
    }
    return extent->size > 0;
}

typedef struct Bits {
    Span bytes;
    size_t at;
} Bits;

static unsigned take_bits(Bits *bits, unsigned count)
{
    const unsigned window = span_be16(bits->bytes, bits->at / 8);
    const unsigned value = window >> (16 - bits->at % 8 - count) & ((1U << count) - 1);
    bits->at += count;
    return value;
}

/* Steps over the fields of a link item. False if its name is none. */
static bool take_link_item(Bits *bits, unsigned item)
{
    if (item > REL_LAST_NAME_ONLY && item != REL_END_FILE)
        bits->at += 2 + 16;
    bool named = true;
    for (unsigned left = item <= REL_LAST_WITH_NAME ? take_bits(bits, 3) : 0; left; left--) {
        const unsigned letter = take_bits(bits, 8);
        named &= item == REL_LAST_NAME_ONLY || (letter >= ' ' && letter <= '~');
    }
    if (item >= REL_END_MODULE)
        bits->at = divide_up(bits->at, 8) * 8;
    return named;
}

/* Microsoft's bit stream: 0 and a byte; 1, a segment and a word; or 100 and a link item. */
static bool measure_relocatable(Span bytes, Extent *extent)
{
    Bits bits = {bytes, 0};
    if (take_bits(&bits, 7) != (4 << 4 | REL_NAME_ITEM) || !take_link_item(&bits, REL_NAME_ITEM) ||
        bits.at < 7 + 3 + 2 * 8)
        return false;
    for (unsigned previous = REL_NAME_ITEM; bits.at / 8 < bytes.size;) {
        extent->size = bits.at / 8;
        if (!take_bits(&bits, 1)) {
            bits.at += 8;
        } else if (take_bits(&bits, 2)) {
            bits.at += 16;
        } else {
            const unsigned item = take_bits(&bits, 4);
            if (!take_link_item(&bits, item))
                break;
            if (item == REL_END_FILE) {
                extent->size = MIN(bits.at / 8, bytes.size);
                extent->reach = previous == REL_END_MODULE ? REACH_CHECKED : REACH_BROKEN;
                break;
            }
            previous = item;
        }
    }
    return true;
}

/* Each line begins with the address of the next and its own number, and ends with a NUL. */
static bool measure_mbasic(Span bytes, Extent *extent)
{
    if (span_u8(bytes, 0) != MBASIC_MARK)
        return false;
    /* The first line's own address is not stored: try each NUL as its end. */
    size_t best_lines = 0;
    for (size_t second = 2 + MBASIC_LINE_HEAD; second < MBASIC_LONGEST_LINE; second++) {
        size_t at = second, lines = 1;
        uint16_t address = span_le16(bytes, 1), number = span_le16(bytes, 3);
        for (; span_has(bytes, at, 2) && bytes.data[at - 1] == 0; lines++) {
            const uint16_t next = span_le16(bytes, at);
            if (next <= address + MBASIC_LINE_HEAD || next > address + MBASIC_LONGEST_LINE ||
                span_le16(bytes, at + 2) <= number)
                break;
            number = span_le16(bytes, at + 2);
            at += next - address;
            address = next;
        }
        if (lines > best_lines) {
            const bool ends = span_has(bytes, at - 1, 3) && span_le24(bytes, at - 1) == 0;
            best_lines = lines;
            extent->reach = ends ? REACH_CHECKED : REACH_BROKEN;
            extent->size = MIN(at + 2, bytes.size);
        }
    }
    return best_lines >= 3;
}

static unsigned sum_of(Span bytes)
{
    unsigned sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum += bytes.data[i];
    return sum;
}

static bool state_size(Span bytes, size_t size, Extent *extent)
{
    extent->reach = size <= bytes.size ? REACH_STATED : REACH_BROKEN;
    extent->size = MIN(size, bytes.size);
    return true;
}

static bool measure_amsdos(Span bytes, Extent *extent)
{
    const size_t length = span_le24(bytes, AMSDOS_LENGTH);
    if (bytes.size < HEADER_SIZE || length == 0 || length > UINT16_MAX ||
        sum_of(span_sub(bytes, 0, AMSDOS_SUM)) != span_le16(bytes, AMSDOS_SUM))
        return false;
    extent->title = span_sub(bytes, AMSDOS_NAME, 8);
    return state_size(bytes, HEADER_SIZE + length, extent);
}

static bool measure_plus3dos(Span bytes, Extent *extent)
{
    return span_matches(bytes, 0, "PLUS3DOS\x1A") &&
           sum_of(span_sub(bytes, 0, PLUS3_SUM)) % 256 == span_u8(bytes, PLUS3_SUM) &&
           state_size(bytes, MAX(span_le32(bytes, PLUS3_LENGTH), HEADER_SIZE), extent);
}

const Form form_intel_hex = {PLATFORM_CPM, "Intel HEX", "HEX", "HEX records", measure_hex};
const Form form_relocatable = {PLATFORM_CPM, "Microsoft relocatable object", "REL", "link items",
                               measure_relocatable};
const Form form_mbasic = {PLATFORM_CPM, "Microsoft BASIC program", "BAS", "BASIC lines",
                          measure_mbasic};
const Form form_amsdos = {PLATFORM_CPM, "AMSDOS file", "BIN", "contents", measure_amsdos};
const Form form_plus3dos = {PLATFORM_CPM, "+3DOS file", "BIN", "contents", measure_plus3dos};

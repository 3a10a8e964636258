#include "formats/fs/cpm/diskdef.h"

#include <ctype.h>
#include <strings.h>

#include "base/asset.h"
#include "base/decode_text.h"
#include "base/text.h"

enum {
    MAX_SECTORS = 32768,
    MAX_TRACKS = 1 << 22,
    MAX_ID = 255,
};

const char *const cpm_order_words[] = {"alt", "outout", "outback", "folded", NULL};
const char *const cpm_dump_words[] = {"any", "cylinders", "swapped", "sides", "tracks", NULL};
const char *const cpm_os_words[] = {"2.2", "3", "isx", "p2dos", "zsys", NULL};

/* A definition whose end has not been reached. Some values depend on ones that may follow. */
typedef struct Parse {
    Arena *arena;
    CpmFormat format;
    uint32_t boot_tracks, boot_sectors; /* or UNKNOWN */
    uint32_t pointer_bits, offset_count;
    int offset_unit;
    VEC(uint16_t) skew_table;
    const char *fault;
} Parse;

CpmDiskdefs cpm_diskdefs_open(Arena *arena, Span text)
{
    return (CpmDiskdefs){arena, text.size ? decode_text(arena, text) : text};
}

CpmDiskdefs cpm_diskdefs_built_in(Arena *arena)
{
    return (CpmDiskdefs){arena, asset_find("formats.diskdefs")};
}

/* Bytes above ASCII count as blanks: text pasted from a page has no-break spaces. */
static bool is_blank(uint8_t byte)
{
    return byte <= ' ' || byte > '~' || byte == '=' || byte == ',';
}

static Span trim(Span text)
{
    while (text.size && is_blank(text.data[0]))
        text = span_from(text, 1);
    while (text.size && is_blank(text.data[text.size - 1]))
        text.size--;
    return text;
}

/* Without its comment. */
static Span take_line(Span *text)
{
    const Span line = decode_next_line(text, '\n');
    size_t size = 0;
    while (size < line.size && line.data[size] != '#' && line.data[size] != ';')
        size++;
    return span_sub(line, 0, size);
}

static Span take_word(Span *line)
{
    const Span text = trim(*line);
    size_t size = 0;
    while (size < text.size && !is_blank(text.data[size]))
        size++;
    *line = span_from(text, size);
    return span_sub(text, 0, size);
}

static bool is_word(Span word, const char *text)
{
    return word.size && tolower(word.data[0]) == text[0] && word.size == strlen(text) &&
           strncasecmp((const char *)word.data, text, word.size) == 0;
}

static void refuse(Parse *parse, Span word, const char *expected)
{
    if (!parse->fault)
        parse->fault = arena_printf(parse->arena, "'%s' stands where %s should",
                                    text_printable(parse->arena, span_sub(word, 0, 40)), expected);
}

static uint32_t digit_value(uint8_t byte)
{
    if (!isxdigit(byte))
        return UNKNOWN;
    return isdigit(byte) ? byte - (uint32_t)'0' : (uint32_t)tolower(byte) - 'a' + 10;
}

/* Reads a number from the start of the word, in C's notation unless `decimal`. */
static uint32_t take_digits(Parse *parse, Span *word, bool decimal)
{
    uint32_t base = !decimal && span_u8(*word, 0) == '0' ? 8 : 10;
    size_t at = 0;
    if (span_u8(*word, 0) == '0' && tolower(span_u8(*word, 1)) == 'x') {
        base = 16;
        at = 2;
    }
    const size_t first = at;
    uint64_t value = 0;
    for (uint32_t digit; value < UNKNOWN && (digit = digit_value(span_u8(*word, at))) < base; at++)
        value = value * base + digit;
    if (at == first || value >= UNKNOWN)
        refuse(parse, *word, "a number");
    *word = span_from(*word, at);
    return (uint32_t)value;
}

static uint32_t take_number(Parse *parse, Span *line, bool decimal)
{
    const Span word = take_word(line);
    Span rest = word;
    const uint32_t value = take_digits(parse, &rest, decimal);
    if (rest.size)
        refuse(parse, word, "a number");
    return value;
}

static uint32_t take_choice(Parse *parse, Span line, const char *const *words, const char *expected)
{
    const Span word = take_word(&line);
    for (uint32_t i = 0; words[i]; i++)
        if (is_word(word, words[i]))
            return i;
    refuse(parse, word, expected);
    return 0;
}

static bool take_yes(Parse *parse, Span line)
{
    static const char *const words[] = {"no", "yes", NULL};
    return take_choice(parse, line, words, "yes or no");
}

static uint32_t *number_for(Parse *parse, Span keyword)
{
    CpmFormat *format = &parse->format;
    const struct {
        const char *keyword;
        uint32_t *value;
    } numbers[] = {
        {"seclen", &format->sector_size},
        {"tracks", &format->tracks},
        {"sectrk", &format->sectors},
        {"blocksize", &format->block_size},
        {"maxdir", &format->slots},
        {"boottrk", &parse->boot_tracks},
        {"skew", &format->skew},
        {"heads", &format->heads},
        {"dirblks", &format->reserved_blocks},
        {"bootsec", &parse->boot_sectors},
        {"logicalextents", &format->extents},
        {"firsthead", &format->first_head},
        {"blocks", &format->blocks},
        {"pointerbits", &parse->pointer_bits},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (is_word(keyword, numbers[i].keyword))
            return numbers[i].value;
    return NULL;
}

static void parse_skew_table(Parse *parse, Span line)
{
    parse->skew_table.count = 0;
    while (trim(line).size && parse->skew_table.count <= MAX_SECTORS) {
        const uint32_t sector = take_number(parse, &line, true);
        VEC_PUSH(parse->arena, &parse->skew_table, (uint16_t)MIN(sector, MAX_SECTORS));
    }
}

static void parse_offset(Parse *parse, Span line)
{
    line = trim(line);
    parse->offset_count = take_digits(parse, &line, true);
    const Span unit = take_word(&line);
    parse->offset_unit = tolower(span_u8(unit, 0));
    if (unit.size && !strchr("kmtsb", parse->offset_unit))
        refuse(parse, unit, "K, M, trk or sec");
}

static void parse_first_ids(Parse *parse, Span line)
{
    uint32_t *ids = parse->format.first_id;
    ids[0] = take_number(parse, &line, false);
    ids[1] = trim(line).size ? take_number(parse, &line, false) : ids[0];
    if (ids[0] > MAX_ID || ids[1] > MAX_ID)
        parse->fault = "firstid is more than 255";
}

static bool is_size(uint32_t size, uint32_t least)
{
    return size >= least && size <= CPM_MAX_BLOCK_SIZE && (size & (size - 1)) == 0;
}

static void parse_odd_track(Parse *parse, Span line)
{
    CpmOddTrack odd;
    odd.place.cyl = take_number(parse, &line, false);
    odd.place.head = take_number(parse, &line, false);
    odd.sectors = take_number(parse, &line, false);
    odd.sector_size = take_number(parse, &line, false);
    odd.inverted = is_word(take_word(&line), "inverted");
    if (odd.place.cyl >= DISK_MAX_CYLINDERS || odd.place.head > 1 || odd.sectors > MAX_ID ||
        !is_size(odd.sector_size, CPM_RECORD) || cpm_odd_track(&parse->format, odd.place))
        parse->fault = "an oddtrack is not a new cylinder and head, a sector count and a size";
    else if (parse->format.odd_count == CPM_MAX_ODD_TRACKS)
        parse->fault = "it has more than 4 odd tracks";
    else
        parse->format.odd[parse->format.odd_count++] = odd;
}

/* Only ISX changes how a disk reads, so a system that we do not know does no harm. */
static CpmOs os_named(Span word)
{
    for (CpmOs os = 0; cpm_os_words[os]; os++)
        if (is_word(word, cpm_os_words[os]))
            return os;
    return OS_22;
}

/* Unknown keywords are passed over, as cpmtools passes over ours. */
static void parse_line(Parse *parse, Span keyword, Span line)
{
    CpmFormat *format = &parse->format;
    uint32_t *number = number_for(parse, keyword);
    if (number)
        *number = take_number(parse, &line, false);
    else if (is_word(keyword, "title"))
        format->title = text_printable(parse->arena, trim(line));
    else if (is_word(keyword, "os"))
        format->os = os_named(take_word(&line));
    else if (is_word(keyword, "skewtab"))
        parse_skew_table(parse, line);
    else if (is_word(keyword, "offset"))
        parse_offset(parse, line);
    else if (is_word(keyword, "sides"))
        format->order = take_choice(parse, line, cpm_order_words, "alt, outout or outback");
    else if (is_word(keyword, "dump"))
        format->dump = take_choice(parse, line, cpm_dump_words, "an order of tracks");
    else if (is_word(keyword, "firstid"))
        parse_first_ids(parse, line);
    else if (is_word(keyword, "inverted"))
        format->inverted = take_yes(parse, line);
    else if (is_word(keyword, "oddtrack"))
        parse_odd_track(parse, line);
    else if (is_word(keyword, "oddpadded"))
        format->odd_padded = take_yes(parse, line);
}

static bool skew_table_is_sound(const Parse *parse)
{
    bool seen[MAX_SECTORS] = {0};
    for (size_t i = 0; i < parse->skew_table.count; i++) {
        const uint32_t sector = parse->skew_table.items[i];
        if (sector >= parse->format.sectors || seen[sector])
            return false;
        seen[sector] = true;
    }
    return parse->skew_table.count == parse->format.sectors;
}

static const char *find_medium_fault(const Parse *parse)
{
    const CpmFormat *format = &parse->format;
    if (!is_size(format->sector_size, CPM_RECORD))
        return "seclen must be a power of two from 128 to 16384";
    if (format->sectors - 1 >= MAX_SECTORS)
        return "sectrk must be from 1 to 32768";
    if (format->tracks - 1 >= MAX_TRACKS || (uint64_t)format->tracks * format->sectors > INT32_MAX)
        return "tracks is missing or too large";
    if (parse->skew_table.count && !skew_table_is_sound(parse))
        return "skewtab must hold each number from 0 to sectrk - 1 once";
    if (format->heads > 2 || format->first_head > 1)
        return "heads must be 1 or 2, and firsthead 0 or 1";
    if (parse->boot_tracks == UNKNOWN && parse->boot_sectors == UNKNOWN)
        return "boottrk is missing";
    return NULL;
}

static const char *find_file_system_fault(const Parse *parse)
{
    CpmFormat format = parse->format;
    if (!is_size(format.block_size, CPM_MIN_BLOCK_SIZE))
        return "blocksize must be a power of two from 1024 to 16384";
    if (format.slots - 1 >= CPM_MAX_SLOTS)
        return "maxdir must be from 1 to 8192";
    if (parse->pointer_bits && parse->pointer_bits != 8 &&
        (parse->pointer_bits != 16 || format.block_size == CPM_MIN_BLOCK_SIZE))
        return "pointerbits must be 8, or 16 with blocks of 2048 bytes or more";
    if (format.extents & (format.extents - 1))
        return "logicalextents must be a power of two";
    if (format.blocks > cpm_usual_blocks(&format))
        return "the tracks cannot hold that many blocks";
    cpm_format_complete(&format);
    return format.reserved_blocks < format.blocks ? NULL : "it leaves no room for files";
}

static uint64_t offset_bytes(const Parse *parse)
{
    const uint64_t count = parse->offset_count;
    switch (parse->offset_unit) {
    case 'k':
        return count << 10;
    case 'm':
        return count << 20;
    case 't':
        return count * cpm_track_bytes(&parse->format);
    case 's':
        return count * parse->format.sector_size;
    default:
        return count;
    }
}

static const char *finish(Parse *parse)
{
    CpmFormat *format = &parse->format;
    const char *fault = parse->fault ? parse->fault : find_medium_fault(parse);
    if (fault)
        return fault;
    format->skew %= format->sectors;
    format->skew_table = parse->skew_table.count ? parse->skew_table.items : NULL;
    format->offset = offset_bytes(parse);
    format->pointer_size = parse->pointer_bits / 8;
    format->boot_sectors = parse->boot_sectors != UNKNOWN
                               ? parse->boot_sectors
                               : MIN(parse->boot_tracks, format->tracks) * format->sectors;
    return find_file_system_fault(parse);
}

/* Moves past the next `diskdef` line that has a name, and returns that name. */
static Span next_name(CpmDiskdefs *diskdefs)
{
    Span name = {0};
    while (!name.size && diskdefs->rest.size) {
        Span line = take_line(&diskdefs->rest);
        if (is_word(take_word(&line), "diskdef"))
            name = take_word(&line);
    }
    return name;
}

/* Stops at `end`, or where that was forgotten, before the next definition. */
static CpmDiskdef parse_body(CpmDiskdefs *diskdefs, Span name)
{
    Parse parse = {.arena = diskdefs->arena,
                   .format = cpm_format_new(text_printable(diskdefs->arena, name)),
                   .boot_tracks = UNKNOWN,
                   .boot_sectors = UNKNOWN};
    for (Span rest = diskdefs->rest; rest.size; diskdefs->rest = rest) {
        Span line = take_line(&rest);
        const Span keyword = take_word(&line);
        if (is_word(keyword, "end") || is_word(keyword, "diskdef"))
            break;
        parse_line(&parse, keyword, line);
    }
    const char *fault = finish(&parse);
    return (CpmDiskdef){parse.format, fault};
}

bool cpm_diskdefs_next(CpmDiskdefs *diskdefs, CpmDiskdef *out)
{
    const Span name = next_name(diskdefs);
    if (name.size)
        *out = parse_body(diskdefs, name);
    return name.size;
}

bool cpm_diskdefs_find(CpmDiskdefs diskdefs, const char *name, CpmDiskdef *out)
{
    for (Span found; (found = next_name(&diskdefs)).size;) {
        if (found.size == strlen(name) &&
            !strncasecmp((const char *)found.data, name, found.size)) {
            *out = parse_body(&diskdefs, found);
            return true;
        }
    }
    return false;
}

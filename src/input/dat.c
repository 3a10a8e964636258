#include "input/dat.h"

#include <ctype.h>
#include <expat.h>
#include <iconv.h>
#include <stdlib.h>
#include <strings.h>

#include "base/decode_text.h"
#include "base/text.h"
#include "input/source.h"

enum {
    CHUNK_SIZE = 1 << 20,
    MAX_DEPTH = 64,
};

static const struct {
    const char *name, *attribute;
    size_t digits;
} hashes[DAT_HASH_COUNT] = {
    [DAT_CRC32] = {"crc32", "crc", 8},
    [DAT_MD5] = {"md5", "md5", 32},
    [DAT_SHA1] = {"sha1", "sha1", 40},
    [DAT_SHA256] = {"sha256", "sha256", 64},
};

typedef struct Reader {
    Arena *arena;
    XML_Parser parser;
    DatEntryList *entries;
    const char *set;
    size_t depth;
    const char *refusal;
} Reader;

const char *dat_hash_name(DatHash kind)
{
    return hashes[kind].name;
}

static void refuse(Reader *reader, const char *why)
{
    reader->refusal = why;
    XML_StopParser(reader->parser, XML_FALSE);
}

/* Trimmed; NULL if it is absent or empty. Defaults from a DTD are ignored: they could be huge. */
static const char *attribute(const Reader *reader, const XML_Char **attributes, const char *name)
{
    const int count = XML_GetSpecifiedAttributeCount(reader->parser);
    for (int i = 0; i < count; i += 2) {
        if (strcasecmp(attributes[i], name) != 0)
            continue;
        const char *value = attributes[i + 1] + strspn(attributes[i + 1], " ");
        return *value ? text_printable(reader->arena, span_trim_end(span_text(value), ' ')) : NULL;
    }
    return NULL;
}

/* NULL if it is no such hash. Some tools drop a CRC's leading zeros, or put 0x in front. */
static const char *normal_hash(Arena *arena, const char *text, DatHash kind)
{
    text += strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
    const size_t length = strlen(text);
    const size_t digits = hashes[kind].digits;
    if (length != strspn(text, "0123456789abcdefABCDEF") || length > digits ||
        length < (kind == DAT_CRC32 ? 1 : digits))
        return NULL;
    char *hash = arena_printf(arena, "%.*s%s", (int)(digits - length), "00000000", text);
    for (char *c = hash; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return hash;
}

static void add_entry(Reader *reader, const XML_Char **attributes)
{
    DatEntry entry = {.set = reader->set, .name = attribute(reader, attributes, "name")};
    const char *status = attribute(reader, attributes, "status");
    if (!entry.name || (status && strcmp(status, "nodump") == 0))
        return;
    for (DatHash kind = DAT_HASH_COUNT; kind-- > DAT_CRC32 && !entry.hash;) {
        const char *text = attribute(reader, attributes, hashes[kind].attribute);
        if (!text || strcmp(text, "-") == 0)
            continue;
        entry.kind = kind;
        entry.hash = normal_hash(reader->arena, text, kind);
        if (!entry.hash) {
            refuse(reader,
                   arena_printf(reader->arena, "'%.80s' is no %s", text, hashes[kind].name));
            return;
        }
    }
    const char *size = attribute(reader, attributes, "size");
    if (size) {
        char *end;
        entry.size = strtoull(size, &end, strncasecmp(size, "0x", 2) == 0 ? 16 : 10);
        entry.has_size = *end == '\0';
    }
    if (entry.hash)
        VEC_PUSH(reader->arena, reader->entries, entry);
}

static void on_start(void *context, const XML_Char *name, const XML_Char **attributes)
{
    Reader *reader = context;
    if (++reader->depth > MAX_DEPTH) {
        refuse(reader, "its elements are nested too deeply");
    } else if (strcasecmp(name, "rom") == 0) {
        add_entry(reader, attributes);
    } else if (!strcasecmp(name, "game") || !strcasecmp(name, "machine") ||
               !strcasecmp(name, "software")) {
        const char *set = attribute(reader, attributes, "name");
        reader->set = set ? set : "";
    }
}

static void on_end(void *context, const XML_Char *name)
{
    (void)name;
    ((Reader *)context)->depth--;
}

/* With no entities, none can be external and none can multiply. */
static void on_entity(void *context, const XML_Char *name, int is_parameter, const XML_Char *value,
                      int length, const XML_Char *base, const XML_Char *system_id,
                      const XML_Char *public_id, const XML_Char *notation)
{
    (void)name, (void)is_parameter, (void)value, (void)length;
    (void)base, (void)system_id, (void)public_id, (void)notation;
    refuse(context, "it declares an XML entity, which no DAT needs and which is not expanded");
}

/* A declared code page that expat does not know, such as windows-1250. */
static int on_encoding(void *context, const XML_Char *name, XML_Encoding *encoding)
{
    (void)context;
    iconv_t converter = iconv_open("UTF-32LE", name);
    if ((intptr_t)converter == -1)
        return XML_STATUS_ERROR;
    for (size_t i = 0; i < COUNT_OF(encoding->map); i++) {
        char byte = (char)i;
        char wide[4] = {0};
        char *from = &byte;
        char *to = wide;
        size_t from_size = sizeof byte;
        size_t to_size = sizeof wide;
        const bool known = iconv(converter, &from, &from_size, &to, &to_size) != (size_t)-1;
        encoding->map[i] = known ? (int)span_le32(SPAN_OF(wide), 0) : -1;
    }
    iconv_close(converter);
    return XML_STATUS_OK;
}

static void free_parser(void *parser)
{
    XML_ParserFree(parser);
}

static const char *cause_of(const Reader *reader)
{
    const enum XML_Error code = XML_GetErrorCode(reader->parser);
    if (code == XML_ERROR_INVALID_TOKEN)
        return "it has a bare & or <, or a byte that does not fit its declared encoding";
    return reader->refusal ? reader->refusal : XML_ErrorString(code);
}

static bool parse(Reader *reader, Span text, size_t first_line, Error *error)
{
    XML_Parser parser = reader->parser;
    XML_SetUserData(parser, reader);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetEntityDeclHandler(parser, on_entity);
    XML_SetUnknownEncodingHandler(parser, on_encoding, NULL);
    XML_SetParamEntityParsing(parser, XML_PARAM_ENTITY_PARSING_NEVER);
    while (text.size) {
        const Span chunk = span_sub(text, 0, CHUNK_SIZE);
        text = span_from(text, CHUNK_SIZE);
        if (XML_Parse(parser, (const char *)chunk.data, (int)chunk.size, !text.size) !=
            XML_STATUS_OK)
            return FAIL(error, "line %zu: %s",
                        first_line + (size_t)XML_GetCurrentLineNumber(parser), cause_of(reader));
    }
    return true;
}

static bool parse_file(Arena *arena, Arena *scratch, Span file, DatEntryList *out, Error *error)
{
    Span text = decode_text(scratch, file);
    size_t blank_lines = 0;
    for (; isspace(span_u8(text, 0)); text = span_from(text, 1))
        blank_lines += span_u8(text, 0) == '\n';
    if (span_u8(text, 0) != '<')
        return FAIL(error, "it is not XML; a Logiqx DAT or a MAME software list is needed");
    /* An editor that changes the encoding leaves the declaration as it was: believe the bytes. */
    const bool is_utf8 = decode_is_utf16(file) || span_matches(file, 0, "\xEF\xBB\xBF") ||
                         strcasestr(arena_printf(scratch, "%.60s", text.data), "utf-16");
    Reader reader = {arena, XML_ParserCreate(is_utf8 ? "UTF-8" : NULL), out, "", 0, NULL};
    if (!reader.parser)
        arena_exhausted(arena);
    arena_defer(scratch, free_parser, reader.parser);
    const size_t before = out->count;
    return parse(&reader, text, blank_lines, error) &&
           (out->count > before || FAIL(error, "it lists no <rom> with a name and a hash"));
}

bool dat_parse(Arena *arena, Span file, DatEntryList *out, Error *error)
{
    Arena *scratch = arena_child(arena);
    const bool parsed = parse_file(arena, scratch, file, out, error);
    arena_free(scratch);
    return parsed;
}

bool dat_read(Arena *arena, const char *path, DatEntryList *out, Error *error)
{
    Arena *scratch = arena_child(arena);
    Span file;
    Error cause;
    const bool read = source_read_file(scratch, path, &file, error) &&
                      (dat_parse(arena, file, out, &cause) ||
                       FAIL(error, "cannot use the DAT %s: %s", path, cause.text));
    arena_free(scratch);
    return read;
}

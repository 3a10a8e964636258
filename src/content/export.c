#include "content/export.h"

#include "content/atari_listing.h"
#include "content/export_text.h"
#include "content/export_zx.h"
#include "content/zx_basic.h"
#include "content/zx_listing.h"
#include "content/zx_screen.h"

enum {
    SCREEN_ADDRESS = 0x4000,
    UNKNOWN_ADDRESS = 0x8000,
    NO_AUTOSTART = 0x8000,
    NUMBERS_CALLED_A = 0x8100,
    CHARACTERS_CALLED_A = 0xC100,
};

typedef struct Form {
    const char *name, *suffix;
} Form;

static const Form forms[] = {
    [EXPORT_RAW] = {"raw", ""},
    [EXPORT_TAP] = {"tap", ".tap"},
    [EXPORT_SNA] = {"sna", ".sna"},
    [EXPORT_TEXT] = {"text", ".txt"},
};

bool export_form_named(const char *name, ExportForm *form)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (strcmp(name, forms[i].name) == 0) {
            *form = (ExportForm)i;
            return true;
        }
    }
    return false;
}

/* The lines of a ZX BASIC program; empty if it is not one. */
static Span zx_program(Span bytes, const ZxHeader *header)
{
    const size_t lines = zx_basic_lines_size(bytes);
    if (header->kind == ZX_PROGRAM)
        return header->parameter2 ? span_sub(bytes, 0, header->parameter2) : bytes;
    /* Without a header, lines and variables must account for all but a little. */
    const size_t known = lines + zx_basic_variables_size(span_from(bytes, lines));
    return span_sub(bytes, 0, header->kind == ZX_NONE && known * 4 >= bytes.size * 3 ? lines : 0);
}

/* An orphan has lost its header with its entry, so one is made up from its content. */
static ZxHeader tape_header(Span bytes, const ContentHint *hint)
{
    if (hint->zx.kind != ZX_NONE)
        return hint->zx;
    const size_t lines = zx_program(bytes, &hint->zx).size;
    const ZxKind array = zx_array_kind(bytes);
    ZxHeader header = {.kind = ZX_CODE,
                       .parameter1 =
                           bytes.size == ZX_SCREEN_SIZE ? SCREEN_ADDRESS : UNKNOWN_ADDRESS,
                       .parameter2 = UNKNOWN_ADDRESS};
    if (lines)
        header = (ZxHeader){
            .kind = ZX_PROGRAM, .parameter1 = NO_AUTOSTART, .parameter2 = (uint16_t)lines};
    else if (array != ZX_NONE)
        header =
            (ZxHeader){.kind = array,
                       .parameter1 = array == ZX_NUMBERS ? NUMBERS_CALLED_A : CHARACTERS_CALLED_A};
    const char *name = hint->name ? hint->name : "";
    memset(header.name, ' ', sizeof header.name);
    for (size_t i = 0; i < MIN(strcspn(name, "."), sizeof header.name); i++)
        header.name[i] = (uint8_t)name[i];
    return header;
}

static bool to_tape(Buffer *out, Span bytes, const ContentHint *hint, Error *error)
{
    const ZxHeader header = tape_header(bytes, hint);
    return export_tap(out, bytes, &header, error);
}

static bool to_text(Buffer *out, Span bytes, const ContentHint *hint, Error *error)
{
    AtariBasic atari;
    if (hint->platform == PLATFORM_ATARI && atari_basic_open(bytes, &atari)) {
        atari_listing(out, &atari);
        return true;
    }
    const Span zx = hint->platform == PLATFORM_SPECTRUM ? zx_program(bytes, &hint->zx) : (Span){0};
    if (zx.size) {
        zx_listing(out, zx);
        return true;
    }
    const Span stated = hint->zx.length ? span_sub(bytes, 0, hint->zx.length) : bytes;
    return export_text(out, stated, hint) || FAIL(error, "it is neither text nor a BASIC program");
}

bool export_file(Arena *arena, Span bytes, const ContentHint *hint, ExportForm form, Exported *out,
                 Error *error)
{
    Buffer converted = {.arena = arena};
    bool done = true;
    if (form == EXPORT_TEXT)
        done = to_text(&converted, bytes, hint, error);
    else if (form != EXPORT_RAW && hint->platform != PLATFORM_SPECTRUM)
        done = FAIL(error, "only a Spectrum file has a %s form", forms[form].suffix);
    else if (form == EXPORT_TAP)
        done = to_tape(&converted, bytes, hint, error);
    else if (form == EXPORT_SNA)
        done = export_sna(&converted, bytes, &hint->zx, error);
    *out = (Exported){form == EXPORT_RAW ? bytes : buffer_span(&converted), forms[form].suffix};
    return done;
}

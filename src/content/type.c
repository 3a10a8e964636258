#include "content/type.h"

#include <magic.h>

#include "base/asset.h"
#include "base/text.h"
#include "content/form/form.h"
#include "content/form/prose.h"
#include "content/form/spectrum.h"

enum {
    /* libmagic's built-in tests read the whole file, and cost far more than our rules do. */
    RULES_ONLY = MAGIC_NO_CHECK_BUILTIN,
    OUR_REACH = 512,
    SYSTEM_REACH = 65536,
};

/* Loaded when first needed. */
typedef struct Rules {
    magic_t magic; /* NULL if they could not be loaded */
    bool tried;
} Rules;

struct Typist {
    Rules ours, system;
    bool second_opinion;
};

static void close_rules(void *resource)
{
    const Typist *typist = resource;
    if (typist->ours.magic)
        magic_close(typist->ours.magic);
    if (typist->system.magic)
        magic_close(typist->system.magic);
}

Typist *typist_new(Arena *arena, bool second_opinion)
{
    Typist *typist = ARENA_NEW(arena, Typist);
    typist->second_opinion = second_opinion;
    arena_defer(arena, close_rules, typist);
    return typist;
}

static int load_ours(magic_t magic)
{
    Span compiled = asset_find("rules.mgc");
    void *buffer = (void *)compiled.data; /* only read, as it was compiled for this machine */
    return magic_load_buffers(magic, &buffer, &compiled.size, 1);
}

static int load_system(magic_t magic)
{
    return magic_load(magic, NULL);
}

/* NULL if the rules cannot tell. The text holds until they are next asked. */
static const char *ask(Rules *rules, int (*load)(magic_t), Span bytes)
{
    if (!rules->tried) {
        rules->tried = true;
        rules->magic = magic_open(RULES_ONLY);
        if (rules->magic && load(rules->magic) != 0) {
            magic_close(rules->magic);
            rules->magic = NULL;
        }
    }
    /* libmagic has words of its own for a single byte. */
    const char *answer =
        rules->magic && bytes.size > 1 ? magic_buffer(rules->magic, bytes.data, bytes.size) : NULL;
    return answer && strcmp(answer, "data") != 0 ? answer : NULL;
}

/* The Spectrum's own kinds of file, by the header if there is one. */
static const char *name_by_header(Span bytes, const ContentHint *hint)
{
    static const char *const names[] = {
        [ZX_PROGRAM] = "ZX BASIC program",
        [ZX_NUMBERS] = "ZX number array",
        [ZX_CHARACTERS] = "ZX character array",
        [ZX_SNAPSHOT] = "MDOS snapshot",
        [ZX_STREAM] = NULL,
    };
    if (hint->platform != PLATFORM_SPECTRUM)
        return NULL;
    if (names[hint->zx.kind])
        return names[hint->zx.kind];
    if (bytes.size == SPECTRUM_SCREEN_SIZE && spectrum_begins_screen(bytes))
        return "ZX screen";
    if (hint->zx.kind != ZX_NONE)
        return NULL;
    if (bytes.size == SPECTRUM_SNAPSHOT_SIZE && spectrum_begins_snapshot(bytes))
        return names[ZX_SNAPSHOT];
    return spectrum_program_size(bytes, &(Span){0}) ? names[ZX_PROGRAM] : NULL;
}

/* What takes a sum or a walk to tell, which magic rules cannot do. */
static const char *name_by_validators(Span head, const ContentHint *hint)
{
    static const char *const texts[] = {
        [CHARSET_ASCII] = "text",
        [CHARSET_ATASCII] = "ATASCII text",
        [CHARSET_CP866] = "CP866 text",
        [CHARSET_KOI8CS] = "KOI-8-CS text",
    };
    Extent extent;
    const Form *form = form_find(head, hint->platform, &extent);
    if (form)
        return form->type;
    if (hint->platform == PLATFORM_CPM && form_name_has_type(hint->name, "COM"))
        return "CP/M program";
    if (!prose_begins(head, hint))
        return NULL;
    uint8_t bits = 0;
    for (size_t i = 0; i < head.size; i++)
        bits |= head.data[i];
    return texts[bits < 0x80 ? CHARSET_ASCII : hint->charset];
}

const char *typist_name(Typist *typist, Arena *arena, Span bytes, const ContentHint *hint)
{
    if (bytes.size == 0)
        return "empty";
    const Span head = span_sub(bytes, 0, OUR_REACH);
    const char *name = name_by_header(bytes, hint);
    if (!name)
        name = ask(&typist->ours, load_ours, head);
    if (!name)
        name = name_by_validators(head, hint);
    if (!name && hint->zx.kind == ZX_CODE)
        name = "ZX code or data";
    if (!name && typist->second_opinion)
        name = ask(&typist->system, load_system, span_sub(bytes, 0, SYSTEM_REACH));
    return name ? text_printable(arena, span_text(name)) : "data";
}

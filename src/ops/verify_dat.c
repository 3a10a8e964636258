/* Verifies against a DAT: by hash, and by name only to tell a changed dump from an unknown one. */
#include <ctype.h>

#include "ops/verify.h"

typedef struct Matcher {
    Verify *verify;
    const DatEntryList *entries;
    bool needed[DAT_HASH_COUNT];
    Table by_hash, by_name; /* the number, from 1, of an entry */
    uint64_t *same_hash;    /* for each entry, the number of the next with its hash; or 0 */
    bool *found;
    bool met_collection; /* a folder or an archive */
} Matcher;

typedef struct Digests {
    Digest of[DAT_HASH_COUNT];
    size_t size;
} Digests;

/* Less its folders, and in lower case. */
static Span plain_name(Arena *arena, const char *name)
{
    const char *start = name + strlen(name);
    /* TOSEC marks a good dump "[!]", and that is no archive's "!". */
    while (start > name && (!strchr("/\\!", start[-1]) || *start == ']'))
        start--;
    char *plain = arena_strdup(arena, start);
    for (char *c = plain; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return span_text(plain);
}

static void index_entries(Arena *arena, Matcher *matcher)
{
    const size_t count = matcher->entries->count;
    matcher->same_hash = ARENA_ARRAY(arena, uint64_t, count);
    matcher->found = ARENA_ARRAY(arena, bool, count);
    for (size_t i = count; i-- > 0;) {
        const DatEntry *entry = &matcher->entries->items[i];
        uint64_t *first = table_at(&matcher->by_hash, span_text(entry->hash));
        matcher->same_hash[i] = *first;
        *first = i + 1;
        *table_at(&matcher->by_name, plain_name(arena, entry->name)) = i + 1;
        matcher->needed[entry->kind] = true;
    }
}

/* A DAT lists each file of a KryoFlux set by itself. */
static size_t count_parts(const Source *source)
{
    return MAX(source->tracks.count, 1);
}

static void *prepare(const void *context, const BatchResult *result, Typist *typist)
{
    static Digest (*const functions[DAT_HASH_COUNT])(Span) = {hash_crc32, hash_md5, hash_sha1,
                                                              hash_sha256};
    (void)typist;
    const Matcher *matcher = context;
    const Source *source = &result->image->source;
    image_sha256(result->image);
    Digests *parts = ARENA_ARRAY(result->image->arena, Digests, count_parts(source));
    for (size_t i = 0; i < count_parts(source); i++) {
        const Span bytes = source->tracks.count ? source->tracks.items[i].bytes : source->bytes;
        parts[i].size = bytes.size;
        for (DatHash kind = DAT_CRC32; kind < DAT_HASH_COUNT; kind++)
            if (matcher->needed[kind])
                parts[i].of[kind] = functions[kind](bytes);
    }
    return parts;
}

/* Marks every entry that these bytes satisfy, and returns one: that of the same name if it can. */
static const DatEntry *match(Matcher *matcher, const Digests *digests, const DatEntry *namesake)
{
    const DatEntry *best = NULL;
    for (DatHash kind = DAT_HASH_COUNT; kind-- > DAT_CRC32;) {
        uint64_t number = table_get(&matcher->by_hash, span_text(digests->of[kind].hex));
        for (; number; number = matcher->same_hash[number - 1]) {
            const DatEntry *entry = &matcher->entries->items[number - 1];
            if (kind == DAT_CRC32 && entry->has_size && entry->size != digests->size)
                continue;
            matcher->found[number - 1] = true;
            if (!best || entry == namesake)
                best = entry;
        }
    }
    return best;
}

static bool deliver(void *context, const BatchResult *result)
{
    Matcher *matcher = context;
    const Image *image = result->image;
    const WalkItem *item = &result->file->item;
    Verified verified = {.name = image->source.name, .sha256 = image->sha256};
    matcher->met_collection |= !item->named || strcmp(item->path, verified.name) != 0;
    if (verify_could_not_read(image)) {
        verified.fixity = FIXITY_UNREADABLE;
        verified.error = image->error;
        return verify_announce(matcher->verify, &verified);
    }
    const uint64_t number = table_get(&matcher->by_name, plain_name(image->arena, verified.name));
    const DatEntry *namesake = number ? &matcher->entries->items[number - 1] : NULL;
    const Digests *parts = result->prepared;
    size_t matched = 0;
    for (size_t i = count_parts(&image->source); i-- > 0;) {
        const DatEntry *entry = match(matcher, &parts[i], namesake);
        verified.entry = entry ? entry : verified.entry;
        matched += entry != NULL;
    }
    if (matched == 0 && namesake) {
        verified.entry = namesake;
        matcher->found[number - 1] = true;
    }
    if (matched < count_parts(&image->source))
        verified.fixity = verified.entry ? FIXITY_CHANGED : FIXITY_UNKNOWN;
    return (result->stray && !verified.entry) || verify_announce(matcher->verify, &verified);
}

bool verify_against_dat(Arena *arena, Verify *verify, const DatEntryList *entries, bool partial,
                        Error *error)
{
    Matcher matcher = {
        .verify = verify, .entries = entries, .by_hash.arena = arena, .by_name.arena = arena};
    index_entries(arena, &matcher);
    verify->expected = entries->count;
    Batch batch = {.prepare = prepare, .deliver = deliver, .context = &matcher};
    bool going = false;
    if (!verify_run_batch(verify, &batch, &going, error))
        return false;
    size_t met = 0;
    for (Fixity fixity = FIXITY_OK; fixity < FIXITY_COUNT; fixity++)
        met += verify->totals[fixity];
    going = going && !partial && (matcher.met_collection || met == 0);
    for (size_t i = 0; going && i < entries->count; i++) {
        const DatEntry *entry = &entries->items[i];
        if (!matcher.found[i])
            going = verify_announce(
                verify, &(Verified){.name = entry->name, .fixity = FIXITY_MISSING, .entry = entry});
    }
    return true;
}

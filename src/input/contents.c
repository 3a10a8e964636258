#include "input/contents.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/likeness.h"
#include "input/track_set.h"
#include "input/unpack.h"

/* An archive that is being read. */
typedef struct Level {
    Arena *arena;
    const char *name;
    bool member; /* of an archive itself */
    Flaw flaw;
    Unpacker *unpacker;
    TrackPile *pile;
    bool ended;
} Level;

struct Contents {
    Arena *arena;
    const WalkItem *item;
    const char *wanted; /* "archive!member", or NULL for everything */
    Blob *blob;         /* the file or member in hand */
    Level levels[LIMIT_ARCHIVE_NESTING];
    size_t depth;
    bool started, found_any;
};

Contents *contents_open(Arena *arena, const WalkItem *item)
{
    Contents *contents = ARENA_NEW(arena, Contents);
    *contents = (Contents){.arena = arena, .item = item, .blob = blob_new(arena)};
    const char *member = item->path + strlen(item->host_path);
    if (*member)
        contents->wanted =
            arena_printf(arena, "%s%s", item->host_path, text_printable(arena, span_text(member)));
    return contents;
}

/* Whether `inner` is `outer`, or lies in that archive or folder. */
static bool lies_in(const char *inner, const char *outer)
{
    const size_t length = strlen(outer);
    return strncmp(inner, outer, length) == 0 &&
           (strchr("!/", inner[length]) || strchr("!/", outer[length - 1]));
}

static bool is_wanted(const Contents *contents, const char *name)
{
    const char *wanted = contents->wanted;
    return !wanted || lies_in(name, wanted) || track_name_same_set(name, wanted);
}

static bool fail(Found *found, Arena *arena, const Error *error)
{
    found->error = arena_strdup(arena, error->text);
    return true;
}

static bool descend(Contents *contents, const Packing *packing, const Found *found, Error *error)
{
    if (contents->depth == LIMIT_ARCHIVE_NESTING)
        return FAIL(error, "archives are nested deeper than the limit of %d",
                    LIMIT_ARCHIVE_NESTING);
    Arena *arena = arena_child(contents->arena);
    Unpacker *unpacker = unpacker_open(arena, packing, blob_span(contents->blob), error);
    if (!unpacker) {
        arena_free(arena);
        return false;
    }
    blob_keep(contents->blob, arena);
    contents->levels[contents->depth++] = (Level){.arena = arena,
                                                  .name = arena_strdup(arena, found->source.name),
                                                  .member = found->member,
                                                  .flaw = found->source.flaw,
                                                  .unpacker = unpacker,
                                                  .pile = track_pile_new(arena)};
    return true;
}

/* Deals with the bytes in hand. True if they are to be handed over, or their error is. */
static bool settle(Contents *contents, Arena *arena, Found *found)
{
    const Span bytes = blob_span(contents->blob);
    const Packing *packing = packing_of(bytes);
    Error error;
    if (packing && !(packing_is_mistakable(packing) && likeness_is_raw_disk(arena, bytes))) {
        if (descend(contents, packing, found, &error))
            return false;
        if (contents->depth == LIMIT_ARCHIVE_NESTING || likeness_of(arena, bytes) != LIKENESS_CLEAR)
            return fail(found, arena, &error);
    }
    if (!is_wanted(contents, found->source.name))
        return false;
    TrackName name;
    if (found->member && track_name_parse(found->source.name, &name) && kryoflux_recognise(bytes))
        return !track_pile_add(contents->levels[contents->depth - 1].pile, found->source.name,
                               bytes, found->source.flaw, &error) &&
               fail(found, arena, &error);
    found->source.mapped = contents->blob->mapped ? bytes.data : NULL;
    found->source.bytes = blob_keep(contents->blob, arena);
    return true;
}

static bool take_host_file(Contents *contents, Arena *arena, Found *found)
{
    const WalkItem *item = contents->item;
    Error error;
    found->source.name = arena_strdup(arena, item->host_path);
    if (item->error) {
        found->error = arena_strdup(arena, item->error);
        return true;
    }
    if (item->track_files.count)
        return track_set_load(arena, &item->track_files, &found->source, &error) ||
               fail(found, arena, &error);
    return blob_load(contents->blob, item->host_path, &error) ? settle(contents, arena, found)
                                                              : fail(found, arena, &error);
}

static const char *name_member(Arena *arena, const Level *level, const char *name)
{
    if (!name)
        return arena_strdup(arena, level->name);
    name += span_matches(span_text(name), 0, "./") ? strlen("./") : 0;
    return arena_printf(arena, "%s!%s", level->name, text_printable(arena, span_text(name)));
}

static bool take_member(Contents *contents, Level *level, Arena *arena, Found *found)
{
    const char *name;
    Error error;
    const Step step = unpacker_next(level->unpacker, &name, &error);
    level->ended = step == STEP_END || step == STEP_BROKEN;
    found->source.name = name_member(arena, level, name);
    found->source.flaw = level->flaw;
    found->member = level->member || name || step != STEP_MEMBER;
    if (step != STEP_MEMBER)
        return step != STEP_END && !(contents->wanted && contents->found_any) &&
               fail(found, arena, &error);
    if (!is_wanted(contents, found->source.name) && !lies_in(contents->wanted, found->source.name))
        return false;
    return unpacker_read(level->unpacker, contents->blob, &found->source.flaw, &error)
               ? settle(contents, arena, found)
               : fail(found, arena, &error);
}

static bool take_from_archive(Contents *contents, Arena *arena, Found *found)
{
    Level *level = &contents->levels[contents->depth - 1];
    Error error;
    found->source.packing = unpacker_name(level->unpacker);
    if (!level->ended)
        return take_member(contents, level, arena, found);
    if (track_pile_is_empty(level->pile)) {
        arena_free(level->arena);
        contents->depth--;
        return false;
    }
    found->member = true;
    return track_pile_take(level->pile, arena, &found->source, &error) ||
           fail(found, arena, &error);
}

static bool take_next(Contents *contents, Arena *arena, Found *found)
{
    for (bool taken = false; !taken; blob_release(contents->blob)) {
        const bool first = !contents->started;
        contents->started = true;
        *found = (Found){0};
        if (!first && contents->depth == 0)
            return false;
        taken = first ? take_host_file(contents, arena, found)
                      : take_from_archive(contents, arena, found);
    }
    return true;
}

bool contents_next(Contents *contents, Arena *arena, Found *out)
{
    const WalkItem *item = contents->item;
    if (take_next(contents, arena, out)) {
        out->named =
            item->named &&
            (!out->member || (contents->wanted && !strcmp(out->source.name, contents->wanted)));
    } else if (item->named && !contents->found_any) {
        *out = (Found){.source.name = arena_strdup(arena, item->path),
                       .error = contents->wanted ? "there is no such member in the archive"
                                                 : "the archive is empty",
                       .named = true};
    } else {
        return false;
    }
    if (out->source.files.count == 0)
        VEC_PUSH(arena, &out->source.files, arena_strdup(arena, item->host_path));
    contents->found_any = true;
    return true;
}

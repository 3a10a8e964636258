#include "input/source.h"

#include "base/buffer.h"
#include "base/text.h"
#include "input/blob.h"
#include "input/contents.h"
#include "input/likeness.h"

enum {
    SMALL_CAPTURE = 16 << 20,
    LONGEST_LISTING = 600, /* so that it fits an Error */
};

/* The search for the one image among an archive's members. */
typedef struct Choice {
    Arena *arena;
    Arena *kept; /* holds `best` */
    Source best;
    Likeness likeness;
    StringList rivals;   /* names of the members that are as likely as the best, itself included */
    const char *problem; /* with the first member that could not be read */
} Choice;

/* The part of a member's name after `name!`, or all of it if that is not how it begins. */
static const char *inner_name(const char *member, const char *name)
{
    const size_t length = strlen(name);
    return strncmp(member, name, length) == 0 && member[length] ? member + length + 1 : member;
}

/* Takes over `own`, the member's arena. */
static void consider(Choice *choice, Arena *own, const Found *found, const char *name)
{
    const Source *source = &found->source;
    const Likeness likeness = found->error           ? LIKENESS_NONE
                              : source->tracks.count ? LIKENESS_CLEAR
                                                     : likeness_of(own, source->bytes);
    if (found->error && !choice->problem)
        choice->problem = strcmp(source->name, name) == 0
                              ? arena_strdup(choice->arena, found->error)
                              : arena_printf(choice->arena, "%s: %s",
                                             inner_name(source->name, name), found->error);
    if (likeness > choice->likeness)
        choice->rivals.count = 0;
    if (!found->error && likeness >= choice->likeness)
        VEC_PUSH(choice->arena, &choice->rivals, arena_strdup(choice->arena, source->name));
    if (found->error || (choice->kept && likeness <= choice->likeness)) {
        arena_free(own);
        return;
    }
    arena_free(choice->kept);
    choice->kept = own;
    choice->best = *source;
    choice->likeness = likeness;
}

static bool fail_with_several(const Choice *choice, const char *name, Error *error)
{
    const StringList *rivals = &choice->rivals;
    Buffer listing = {.arena = choice->arena};
    size_t shown = 0;
    for (; shown < rivals->count && listing.size < LONGEST_LISTING; shown++)
        buffer_printf(&listing, "%s%s", shown ? ", " : "", inner_name(rivals->items[shown], name));
    if (shown < rivals->count)
        buffer_printf(&listing, " and %zu more", rivals->count - shown);
    return FAIL(error, "it holds %zu images (%s); name one, as in %s", rivals->count,
                buffer_string(&listing), text_shell_word(choice->arena, rivals->items[0]));
}

static bool decide(const Choice *choice, const char *name, Source *out, Error *error)
{
    if (choice->likeness == LIKENESS_NONE && choice->problem)
        return FAIL(error, "%s", choice->problem);
    if (choice->likeness == LIKENESS_NONE && choice->rivals.count != 1)
        return FAIL(error, "none of the %s in the archive is a disk image",
                    text_count(choice->arena, choice->rivals.count, "file"));
    out->is_collection = choice->rivals.count > 1;
    if (out->is_collection)
        return fail_with_several(choice, name, error);
    *out = choice->best;
    return true;
}

static bool open_item(Arena *arena, const WalkItem *item, Source *out, Error *error)
{
    Arena *scratch = arena_child(arena);
    Contents *contents = contents_open(scratch, item);
    Choice choice = {.arena = scratch};
    Arena *own = arena_child(arena);
    Found found;
    bool more;
    while ((more = contents_next(contents, own, &found)) && !found.named) {
        consider(&choice, own, &found, item->path);
        own = arena_child(arena);
    }
    if (more && !found.error)
        *out = found.source;
    const bool opened = more ? !found.error || FAIL(error, "%s", found.error)
                             : decide(&choice, item->path, out, error);
    arena_free(scratch);
    return opened;
}

static bool find_set_in_folder(Arena *arena, const char *folder, WalkItem *out, Error *error)
{
    const StringList sets = walk_sets_in(arena, folder);
    if (sets.count == 0)
        return FAIL(error, "it is a folder, not an image; check and scan walk folders");
    if (sets.count > 1)
        return FAIL(error, "the folder holds %zu KryoFlux sets; name a file of one, as in %s",
                    sets.count, text_shell_word(arena, sets.items[0]));
    return walk_item_named(arena, sets.items[0], out);
}

bool source_open(Arena *arena, const char *name, Source *out, Error *error)
{
    WalkItem item;
    *out = (Source){0};
    if (!walk_item_named(arena, name, &item) && !find_set_in_folder(arena, name, &item, error))
        return false;
    return open_item(arena, &item, out, error);
}

bool source_read_file(Arena *arena, const char *path, Span *out, Error *error)
{
    Blob *blob = blob_new(arena);
    if (!blob_load(blob, path, error))
        return FAIL(error, "cannot read %s: %s", text_printable(arena, span_text(path)),
                    error->text);
    *out = blob_span(blob);
    return true;
}

/* Dropping pages interrupts every core, which costs a small capture more than its decoding. */
static bool is_worth_dropping(const Source *source)
{
    uint64_t size = source->bytes.size;
    for (size_t i = 0; i < source->tracks.count; i++)
        size += source->tracks.items[i].bytes.size;
    return size > SMALL_CAPTURE;
}

Disk *source_read_disk(Arena *arena, const Source *source, const ReadOptions *options, Error *error)
{
    const void *bytes =
        source->tracks.count ? (const void *)source->tracks.items : source->bytes.data;
    ReadOptions own = *options;
    own.done_with = source->mapped == bytes && is_worth_dropping(source) ? blob_drop_pages : NULL;
    Disk *disk = source->tracks.count ? kryoflux_read(arena, &source->tracks, &own, error)
                                      : container_read(arena, source->bytes, &own, error);
    if (disk && source->flaw.message)
        finding_add(arena, &disk->findings, source->flaw.code, "%s", source->flaw.message);
    return disk;
}

#include "tui/session.h"

#include "base/text.h"
#include "report/image_text.h"

typedef struct Opener {
    Session *session;
    const char *name;
    ExamineOptions options;
} Opener;

static bool open_image(void *context, Progress progress, Error *error)
{
    Opener *opener = context;
    opener->options.depth = DEPTH_RECOVERY;
    opener->options.read.progress = progress;
    Image *image = opener->session->image =
        image_open(opener->session->arena, opener->name, &opener->options);
    image->options.read.progress = (Progress){0};
    return !image->error || FAIL(error, "%s: %s", opener->name, image->error);
}

static void list_volumes(Session *session)
{
    const Image *image = session->image;
    session->volumes = (Roster){.arena = session->arena, .noun = "Volume"};
    for (size_t i = 0; i < image->surveys.count; i++) {
        const Survey *survey = image->surveys.items[i];
        const uint32_t errors = (uint32_t)findings_count(&survey->findings, SEVERITY_ERROR);
        roster_add(
            &session->volumes,
            (Summary){.shown = arena_printf(session->arena, "%4u  %s", survey->volume->index,
                                            survey->volume->label),
                      .verdict = errors ? VERDICT_DAMAGED : VERDICT_CLEAN,
                      .filesystem = survey->volume->filesystem,
                      .live = survey->tally.live,
                      .deleted = survey->tally.deleted,
                      .errors = errors,
                      .warnings = (uint32_t)findings_count(&survey->findings, SEVERITY_WARNING)});
    }
}

Opening session_open(App *app, const char *name)
{
    Arena *arena = arena_child(app->arena);
    Session *session = ARENA_NEW(arena, Session);
    session->arena = arena;
    if (!app_work(app, "Reading", arena, open_image,
                  &(Opener){session, name, app->request.examine})) {
        const bool several = session->image && session->image->is_collection;
        arena_free(arena);
        return several ? OPENING_FOUND_SEVERAL : OPENING_FAILED;
    }
    const Image *image = session->image;
    app->session = session;
    session->name = text_image_name(image);
    session->typist = typist_new(arena, true);

    if (image->surveys.count > 1) {
        list_volumes(session);
        app_push(app, VIEW_VOLUMES);
    } else {
        session_show_volume(app, image->surveys.count ? image->surveys.items[0]
                                                      : inspect_bare_disk(image));
    }
    return OPENING_DONE;
}

/* Each directory is followed by what is in it. */
static void list_files(Session *session, Arena *scratch)
{
    const FileList *files = &session->survey->files;
    const uint32_t root = (uint32_t)files->count;
    uint32_t *first_child = ARENA_ARRAY(scratch, uint32_t, root + 1);
    uint32_t *next_sibling = ARENA_ARRAY(scratch, uint32_t, root + 1);
    uint32_t *parent = ARENA_ARRAY(scratch, uint32_t, root + 1);
    for (uint32_t i = 0; i <= root; i++)
        first_child[i] = NO_FILE;
    for (uint32_t i = root; i-- > 0;) {
        const Entry *entry = files->items[i].entry;
        parent[i] = entry && entry->parent < i ? entry->parent : root;
        next_sibling[i] = first_child[parent[i]];
        first_child[parent[i]] = i;
    }
    session->files.count = 0;
    int depth = 0;
    for (uint32_t at = first_child[root]; at != NO_FILE;) {
        VEC_PUSH(session->arena, &session->files, (FileRow){at, depth, false});
        if (first_child[at] != NO_FILE) {
            at = first_child[at];
            depth++;
            continue;
        }
        for (; next_sibling[at] == NO_FILE && parent[at] != root; depth--)
            at = parent[at];
        at = next_sibling[at];
    }
}

static void greet(App *app, size_t errors)
{
    const Tally tally = app->session->survey->tally;
    if (errors)
        app_say(app, STYLE_WARNING,
                "This disk is damaged: 3 shows what is wrong, and 5 how to mend a copy.");
    else if (tally.deleted || tally.orphans)
        app_say(app, STYLE_GOOD,
                "There are deleted or orphaned files: move to one and press x to get it back.");
}

void session_show_volume(App *app, const Survey *survey)
{
    Session *session = app->session;
    session->survey = survey;
    session->file_list = session->finding_list = (List){0};
    session->preview.file = NULL;
    session->spot = (Spot){0};
    list_files(session, app->frame);
    greet(app, findings_count(&survey->findings, SEVERITY_ERROR));
    app_push(app, VIEW_FILES);
    session_list_findings(app);
}

const char *session_headline(const App *app)
{
    const Image *image = app->session->image;
    const Survey *survey = app->session->survey;
    if (!survey || app_view(app) == VIEW_VOLUMES)
        return verdict_name(image->verdict);
    const Volume *volume = survey->volume;
    if (!volume->filesystem)
        return volume->title;
    if (image->surveys.count == 1)
        return arena_printf(app->frame, "%s: %s", volume->title, verdict_name(image->verdict));
    const bool damaged = findings_count(&survey->findings, SEVERITY_ERROR) > 0;
    return arena_printf(app->frame, "%s: volume %u, %s", volume->title, volume->index,
                        verdict_name(damaged ? VERDICT_DAMAGED : VERDICT_CLEAN));
}

bool session_may_close(App *app)
{
    return !app->session || !app->session->repair.unsaved ||
           app_confirm(app, "The repair plan has not been saved. Leave anyway?");
}

void session_close(App *app)
{
    if (app->session)
        arena_free(app->session->arena);
    app->session = NULL;
}

const File *session_file(const Session *session)
{
    const size_t row = session->file_list.cursor;
    return row < session->files.count
               ? &session->survey->files.items[session->files.items[row].file]
               : NULL;
}

void session_select_file(Session *session, uint32_t index)
{
    for (size_t row = 0; row < session->files.count; row++)
        if (session->files.items[row].file == index)
            session->file_list.cursor = row;
}

/* Moving about the disk: to a unit by its number, or to the next place that holds some bytes. */
#include "tui/session.h"

#include <stdlib.h>

bool session_go_to(App *app, uint32_t unit)
{
    Session *session = app->session;
    const char *noun = session->survey->volume->driver->unit_noun;
    const uint32_t count = inspect_unit_count(session->survey);
    if (unit < count)
        session->spot = (Spot){unit, 0};
    else if (unit == NO_UNIT)
        app_say(app, STYLE_WARNING, "Nothing follows this %s.", noun);
    else
        app_say(app, STYLE_WARNING, "There is no %s %u: the last is %u.", noun, unit, count - 1);
    return unit < count;
}

static void ask_where(App *app)
{
    const char *noun = app->session->survey->volume->driver->unit_noun;
    const char *typed = app_ask(app, arena_printf(app->frame, "Go to %s", noun), "");
    if (!typed || !*typed)
        return;
    char *end;
    const bool hex = typed[0] == '$' || strncmp(typed, "0x", 2) == 0;
    const unsigned long unit = strtoul(typed + (typed[0] == '$'), &end, hex ? 16 : 10);
    if (*end || unit >= NO_UNIT)
        app_say(app, STYLE_WARNING, "\"%s\" is not a %s number.", typed, noun);
    else
        session_go_to(app, (uint32_t)unit);
}

typedef struct Search {
    Session *session;
    const char *typed;
    bool backwards;
} Search;

static bool search_disk(void *context, Progress progress, Error *error)
{
    const Search *search = context;
    Session *session = search->session;
    const Span needle = inspect_parse_needle(session->arena, search->typed);
    if (needle.size == 0)
        return FAIL(error, "Press / and type some text, or bytes as $C3 00 80.");
    return inspect_find(session->survey, needle, search->typed[0] == '$', search->backwards,
                        progress, &session->spot) ||
           FAIL(error, "\"%s\" is not on this disk.", search->typed);
}

bool session_seek(App *app, Action action)
{
    if (action == ACTION_GO_TO) {
        ask_where(app);
        return true;
    }
    const char *typed =
        action == ACTION_SEARCH ? app_ask(app, "Search the disk for text or $bytes", "") : NULL;
    if (typed && *typed)
        snprintf(app->search, sizeof app->search, "%s", typed);
    if (!typed && action != ACTION_SEARCH_NEXT && action != ACTION_SEARCH_PREVIOUS)
        return false;
    Session *session = app->session;
    if (app_work(app, "Searching", session->arena, search_disk,
                 &(Search){session, app->search, action == ACTION_SEARCH_PREVIOUS}))
        app_say(app, STYLE_GOOD, "Found at offset %u. n finds the next.", session->spot.offset);
    return true;
}

#include "analyze/pattern.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>

#include "base/text.h"

static bool matches_as_spelt(const char *pattern, const char *path)
{
    const int flags = FNM_CASEFOLD | FNM_LEADING_DIR;
    return strcmp(pattern, path) == 0 || fnmatch(pattern, path, flags) == 0 ||
           fnmatch(pattern, text_base_name(path), flags) == 0;
}

bool pattern_matches(const char *pattern, const char *path)
{
    if (matches_as_spelt(pattern, path))
        return true;
    const char *tilde = strchr(text_base_name(path), '~');
    if (!tilde)
        return false;
    char plain[PATH_MAX];
    snprintf(plain, sizeof plain, "%.*s%s", (int)(tilde - path), path,
             tilde + 1 + strspn(tilde + 1, "0123456789"));
    return matches_as_spelt(pattern, plain);
}

bool patterns_match(const StringList *patterns, const char *path)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (pattern_matches(patterns->items[i], path))
            return true;
    return false;
}

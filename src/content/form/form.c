#include "content/form/form.h"

#include <strings.h>

/* Those with the weakest signatures come last. */
static const Form *const forms[] = {
    &form_atari_load, &form_atari_basic, &form_mac65,    &form_plus3dos,
    &form_library,    &form_squeezed,    &form_crunched, &form_arc,
    &form_intel_hex,  &form_amsdos,      &form_mbasic,   &form_relocatable,
};

const Form *form_find(Span bytes, Platform platform, Extent *extent)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        *extent = (Extent){0};
        if (forms[i]->platform == platform && forms[i]->measure(bytes, extent))
            return forms[i];
    }
    return NULL;
}

bool form_name_has_type(const char *name, const char *types)
{
    const char *dot = name ? strrchr(name, '.') : NULL;
    if (!dot)
        return false;
    const size_t length = strcspn(dot + 1, "~"); /* a tilde starts what makes a path unique */
    while (*types) {
        const size_t word = strcspn(types, " ");
        if (word == length && strncasecmp(dot + 1, types, length) == 0)
            return true;
        types += word + (types[word] == ' ');
    }
    return false;
}

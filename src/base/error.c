#include "base/error.h"

#include <stdio.h>

void error_set(Error *error, const char *format, ...)
{
    /* Through a copy, so that the old text may be one of the arguments. */
    Error next;
    va_list args;
    va_start(args, format);
    vsnprintf(next.text, sizeof next.text, format, args);
    va_end(args);
    *error = next;
}

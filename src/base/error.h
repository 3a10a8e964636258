/* Why something failed, in words for the user. Functions that can fail return false or NULL. */
#pragma once

#include "base/arena.h"

typedef struct Error {
    char text[1024];
} Error;

PRINTF_LIKE(2, 3) void error_set(Error *error, const char *format, ...);

/* For `return FAIL(error, "...", ...);`. */
#define FAIL(...) (error_set(__VA_ARGS__), false)

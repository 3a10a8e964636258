/* What the tests share. Include this first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "builder/builder.h"

/* A test whose `*state` is an arena of its own. */
#define TEST(function) cmocka_unit_test_setup_teardown(function, support_setup, support_teardown)

int support_setup(void **state);
int support_teardown(void **state);

#define assert_span_equal(a, b) support_assert_span_equal(a, b, __FILE__, __LINE__)
#define assert_contains(text, part) support_assert_contains(text, part, __FILE__, __LINE__)

void support_assert_span_equal(Span a, Span b, const char *file, int line);
void support_assert_contains(const char *text, const char *part, const char *file, int line);

/* A new, empty folder that goes with the arena. */
const char *scratch_folder(Arena *arena);

/* Writes FOLDER/NAME and returns that path. */
const char *put_file(Arena *arena, const char *folder, const char *name, Span bytes);
Span get_file(Arena *arena, const char *path);

typedef struct Run {
    int status;
    const char *out, *err;
} Run;

/* Runs a shell command from the project's root, with the program under test first on the PATH. */
PRINTF_LIKE(2, 3) Run run_shell(Arena *arena, const char *format, ...);

/* The first finding with that code, of the image or any volume; or NULL. */
const Finding *find_finding(const Image *image, FindingCode code);

/* The file at that path in the first volume. Fails the test if there is none. */
NEVER_NULL const File *find_file(const Image *image, const char *path);
Span read_file(const Image *image, const char *path);

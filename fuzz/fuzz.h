/* The fuzzer's parts. docs/limits.md says how to run it. */
#pragma once

#include <stdio.h>

#include "analyze/image.h"
#include "base/buffer.h"

typedef struct Seed {
    const char *label; /* the parser that it is for: FUZZ=target/label picks by this */
    Span bytes;
} Seed;

typedef VEC(Seed) SeedList;

/* For a broken promise, or a fault in the fuzzer itself. */
PRINTF_LIKE(1, 2) _Noreturn void fuzz_fail(const char *format, ...);

/* A path that reads as these bytes while the arena lasts. */
const char *fuzz_as_file(Arena *arena, Span bytes);

/* A content input starts with its hint. */
enum {
    HINT_PLATFORM,
    HINT_CHARSET,
    HINT_ZX_KIND,
    HINT_TYPE, /* the three letters after the name's dot */
    HINT_ZX_PARAMETER1 = HINT_TYPE + 3,
    HINT_ZX_PARAMETER2 = HINT_ZX_PARAMETER1 + 2,
    HINT_ZX_LENGTH = HINT_ZX_PARAMETER2 + 2,
    HINT_SIZE = HINT_ZX_LENGTH + 2,
};

void seed_containers(Arena *arena, SeedList *seeds);
void seed_flux(Arena *arena, SeedList *seeds);
void seed_disks(Arena *arena, SeedList *seeds);
void seed_boot_disks(Arena *arena, SeedList *seeds);
void seed_archives(Arena *arena, SeedList *seeds);
void seed_contents(Arena *arena, SeedList *seeds);
void seed_diskdefs(Arena *arena, SeedList *seeds);
void seed_undo(Arena *arena, SeedList *seeds);
void seed_dats(Arena *arena, SeedList *seeds);
void seed_path_lists(Arena *arena, SeedList *seeds);

void fuzz_container(Arena *arena, Span file);
void fuzz_filesystem(Arena *arena, Span file);
void fuzz_repair(Arena *arena, Span file);
void fuzz_replay(Arena *arena, Span file);
void fuzz_archive(Arena *arena, Span file);
void fuzz_content(Arena *arena, Span file);
void fuzz_diskdefs(Arena *arena, Span file);
void fuzz_undo(Arena *arena, Span file);
void fuzz_dat(Arena *arena, Span file);
void fuzz_path_list(Arena *arena, Span file);

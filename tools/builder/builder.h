/* Makes disks for the samples and the tests: saves and erases files as each DOS would. */
#pragma once

#include "analyze/image.h"
#include "base/random.h"

typedef struct Builder {
    Arena *arena;
    const Disk *draft;
    const Volume *probed;
    Survey *survey; /* of the disk as it is now */
} Builder;

/* From an image file in a flat container, usually a blank one. `options` may be NULL. */
Builder *builder_start(Arena *arena, Span file, const ProbeOptions *options);

/* `path` is "NAME.TYPE" or "DIR/NAME.TYPE". False if the disk or the directory is full. */
bool builder_save(Builder *builder, const char *path, Span content);

/* The same, in the units given: for fragmented files, and for DOSes other than the usual one. */
bool builder_save_at(Builder *builder, const char *path, Span content, UnitList units);

/* `unit_count` is what a directory takes on this DOS. */
bool builder_mkdir(Builder *builder, const char *path, uint32_t unit_count);
bool builder_erase(Builder *builder, const char *path);

/* The live file at that path, or NULL. Holds until the next change. */
const File *builder_file(const Builder *builder, const char *path);

/* The unit that holds the file's nth piece. */
uint32_t builder_unit(const Builder *builder, const char *path, size_t nth);

/* Spoils the disk: writes bytes into a unit. */
void builder_poke(Builder *builder, uint32_t unit, uint32_t offset, Span bytes);

/* Brings `survey` up to date after writing through the driver. */
void builder_refresh(Builder *builder);

/* The image file as it is now. */
Span builder_bytes(const Builder *builder);

/* Examines an image file that is in memory. `options` may be NULL. */
NEVER_NULL Image *builder_examine(Arena *arena, Span file, const ProbeOptions *options);

Span builder_noise(Arena *arena, Random *random, size_t size);

/* Lines of English words, each ended by `line_end`. */
Span builder_prose(Arena *arena, Random *random, size_t size, const char *line_end);

/* For tools/samples: writes FOLDER/NAME, or says why not and exits. */
void builder_write_sample(Arena *arena, const char *folder, const char *name, Span file);

/* For tools/samples: exits, naming the step, unless it succeeded. */
#define MUST(step) builder_must(step, #step)
void builder_must(bool done, const char *step);

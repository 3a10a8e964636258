/* The CP/M samples: an 8-inch disk as a raw file, and an MZ-800 disk in Lamac's layout as a DSK. */
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "builder/containers.h"
#include "builder/cpm.h"
#include "formats/container/writer.h"

static void save_text(Builder *builder, Random *random, const char *path, size_t size)
{
    builder_must(builder_save(builder, path, builder_cpm_text(builder->arena, random, size)), path);
}

/* Prints a greeting through BDOS function 9. */
static Span hello_program(Arena *arena)
{
    Buffer program = {.arena = arena};
    buffer_add(&program, SPAN_LITERAL("\x11\x09\x01\x0E\x09\xCD\x05\x00\xC9"));
    buffer_text(&program, "Hello from CP/M\r\n$");
    buffer_extend(&program, CPM_RECORD - program.size);
    return buffer_span(&program);
}

/* NOTES.TXT takes the slot of DRAFT.TXT and writes over the start of OLD.TXT. */
static Builder *make_disk(Arena *arena, const char *format, uint64_t seed)
{
    Random random = {seed};
    Builder *builder = builder_cpm(arena, format);
    builder_must(builder_save(builder, "HELLO.COM", hello_program(arena)), "HELLO.COM");
    save_text(builder, &random, "README.TXT", 1500);
    save_text(builder, &random, "NOVEL.TXT", 40900);
    save_text(builder, &random, "user3/DIARY.TXT", 3000);
    save_text(builder, &random, "DRAFT.TXT", 1900);
    save_text(builder, &random, "OLD.TXT", 6000);
    save_text(builder, &random, "LETTER.TXT", 2500);
    save_text(builder, &random, "THESIS.TXT", 20000);
    builder_must(builder_erase(builder, "DRAFT.TXT") && builder_erase(builder, "OLD.TXT"), "room");
    save_text(builder, &random, "NOTES.TXT", 4000);
    builder_must(builder_erase(builder, "LETTER.TXT") && builder_erase(builder, "THESIS.TXT"),
                 "room");
    return builder;
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    builder_must(argc == 2 && arena, "samples without a folder for them");
    builder_write_sample(arena, argv[1], "cpm-ibm3740.img",
                         builder_bytes(make_disk(arena, "ibm-3740", 1)));

    Span dsk;
    Losses losses = {0};
    Error error = {0};
    const Disk *lamac = builder_cpm_tracks(make_disk(arena, "mz800-lamac-720", 2));
    builder_must(edsk_write(arena, lamac, &dsk, &losses, &error), "an Extended DSK");
    builder_write_sample(arena, argv[1], "cpm-lamac.dsk.gz", wrap_gzip(arena, dsk));
    arena_free(arena);
    return EXIT_SUCCESS;
}

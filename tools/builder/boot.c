#include "builder/boot.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "builder/containers.h"
#include "builder/cpm.h"
#include "builder/mdos.h"
#include "builder/trdos.h"
#include "builder/z80.h"
#include "formats/draft.h"

enum {
    MZ_BLOCK = 256,
    MZ_SYSTEM_ADDRESS = 0xDE00,
    MZ_SYSTEM_SIZE = 1024,

    TRDOS_PROGRAM = 23867,
    MDOS_PROGRAM = 23755,
    LAUNCHER_LINE_SIZE = 15,
};

/* clang-format off */

/* The controller sits on an inverted bus, so every byte to and from it is complemented. */
const char boot_mz800_driver[] =
    "send:     CPL; OUT (#D8),A\n"
    "not_busy: IN A,(#D8); RRCA; JR C,@not_busy; RET\n"
    "command:  CALL @send\n"
    "busy:     IN A,(#D8); RRCA; JR NC,@busy; RET\n"

    "place:    LD A,#84; OUT (#DC),A; XOR A; OUT (#DD),A\n"     /* motor on, drive 0, side 0 */
    "          LD A,E; CPL; OUT (#DA),A\n"
    "          LD A,D; CPL; OUT (#DB),A; LD A,#18; JR @command\n" /* Seek */

    "read:     CALL @place; LD A,#80; CALL @send\n"               /* Read Sector */
    "reading:  IN A,(#D8); RRCA; RET C; RRCA; JR C,@reading\n"
    "          IN A,(#DB); CPL; LD (HL),A; INC HL; JR @reading\n"

    "write:    CALL @place; LD A,#A0; CALL @send\n"               /* Write Sector */
    "writing:  IN A,(#D8); RRCA; RET C; RRCA; JR C,@writing\n"
    "          LD A,(HL); CPL; OUT (#DB),A; INC HL; JR @writing\n";

/* SYSTEM.SYS is the first file, so it begins right after the directory. */
static const char system_loader[] =
    "OUT (#E0),A; OUT (#E1),A\n"                                  /* RAM everywhere */
    "LD HL,#DE00; LD DE,#0105; CALL @read; INC E; CALL @read\n"
    "JP #DE00\n";

static const char system_start[] =
    "bios:     JP @cold\n"
    "wboot:    JP @prompt; JP @no_key\n"
    "conin:    JP @await_key\n"
    "conout:   JP @nothing; JP @nothing; JP @nothing; JP @nothing; JP @nothing; JP @nothing\n"
    "          JP @nothing; JP @nothing; JP @nothing; JP @nothing; JP @nothing; JP @nothing\n"
    "no_key:   XOR A\n"
    "nothing:  RET\n"
    "await_key: JR @await_key\n"

    "cold:     LD SP,#DE00; LD A,#C3; LD (#0000),A; LD HL,@wboot; LD (#0001),HL\n"
    "          LD HL,@greeting; CALL @print\n";

static const char system_rest[] =
    "prompt:   LD HL,@ready; CALL @print\n"
    "typing:   CALL @conin; CP #0D; JR Z,@list; LD C,A; CALL @conout; JR @typing\n"

    "list:     LD HL,#8000; LD DE,#0101; CALL @read; LD HL,#8000\n"
    "entry:    LD A,(HL); OR A; JR NZ,@skip\n"                    /* not user 0, or free */
    "          PUSH HL; LD HL,@new_line; CALL @print; POP HL; PUSH HL; LD B,#0B\n"
    "letter:   INC HL; LD C,(HL); CALL @conout; DJNZ @letter; POP HL\n"
    "skip:     LD DE,#0020; ADD HL,DE; LD A,H; CP #82; JR NZ,@entry; JR @prompt\n"

    "print:    LD A,(HL); OR A; RET Z; LD C,A; CALL @conout; INC HL; JR @print\n"
    "greeting: TEXT Sample system for the MZ-800; DB #00\n"
    "ready:    DB #0D,#0A; TEXT A>; DB #00\n"
    "new_line: DB #0D,#0A,#00\n";

/* clang-format on */

static void save(Builder *builder, const char *path, Span content)
{
    if (builder_save(builder, path, content))
        return;
    fprintf(stderr, "boot: cannot save %s\n", path);
    exit(EXIT_FAILURE);
}

static Span boot_track(Arena *arena, Span loader)
{
    Buffer track = {.arena = arena};
    buffer_add(&track, SPAN_LITERAL("\x03IPLPROSAMPLE\r      "));
    buffer_le16(&track, (uint32_t)loader.size);
    buffer_le16(&track, BOOT_LOADER_ADDRESS);
    buffer_le16(&track, BOOT_LOADER_ADDRESS);
    buffer_le32(&track, 0);
    buffer_le16(&track, 1); /* the loader's first block */
    buffer_extend(&track, MZ_BLOCK - track.size);
    buffer_add(&track, loader);
    invert_bytes(track.data, track.size);
    return buffer_span(&track);
}

static Disk *make_mz800(Arena *arena, const char *loader, Span system)
{
    Random random = {1};
    Builder *builder = builder_cpm(arena, "mz800-pcpm");
    if (system.size)
        save(builder, "SYSTEM.SYS", system);
    save(builder, "README.TXT", builder_cpm_text(arena, &random, 600));
    Disk *disk = builder_cpm_tracks(builder);
    uint8_t *store = (uint8_t *)draft_flatten(arena, disk).data;
    disk->store.data = store;
    disk->overlay = NULL;

    const char *source = arena_printf(arena, "%s\n%s", loader, boot_mz800_driver);
    const Span track = boot_track(arena, z80_assemble(arena, BOOT_LOADER_ADDRESS, source));
    for (uint32_t block = 0; block * MZ_BLOCK < track.size; block++) {
        Sector *sector = wrap_sector(disk, 0, 1, block + 1);
        span_copy(store + sector->offset, MZ_BLOCK, span_from(track, block * MZ_BLOCK));
        sector->inverted = false;
    }
    return disk;
}

Disk *boot_mz800_loader(Arena *arena, const char *loader)
{
    return make_mz800(arena, loader, (Span){0});
}

Disk *boot_mz800_system(Arena *arena, const char *start_up)
{
    const char *source =
        arena_printf(arena, "%s%s\n%s%sORG #%04X", system_start, start_up, system_rest,
                     boot_mz800_driver, MZ_SYSTEM_ADDRESS + MZ_SYSTEM_SIZE);
    return make_mz800(arena, system_loader, z80_assemble(arena, MZ_SYSTEM_ADDRESS, source));
}

Builder *boot_spectrum_disk(Arena *arena, BootDos dos)
{
    return builder_start(arena,
                         dos == BOOT_TRDOS ? trdos_blank(arena, 80, 2, "SAMPLE")
                                           : mdos_blank(arena, 40, 2, 9, "SAMPLE"),
                         NULL);
}

static bool is_trdos(const Builder *builder)
{
    return strcmp(builder->probed->filesystem, "trdos") == 0;
}

/* Sets the two words in which either DOS keeps a file's parameters. Only for the first 16 files. */
static void save_with(Builder *builder, const char *path, Span content, uint32_t first,
                      uint32_t second)
{
    uint8_t words[4];
    put_le16(words, first);
    put_le16(words + 2, second);
    save(builder, path, content);
    const uint32_t slot = builder_file(builder, path)->entry->slot;
    if (is_trdos(builder))
        builder_poke(builder, 0, slot * 16 + 9, SPAN_OF(words));
    else
        builder_poke(builder, 6, slot * 32 + 13, SPAN_OF(words));
}

static void save_program(Builder *builder, const char *name, Span line, Span variables)
{
    Buffer program = {.arena = builder->arena};
    buffer_add(&program, SPAN_LITERAL("\x00\x01"));
    buffer_le16(&program, (uint32_t)line.size + 1);
    buffer_add(&program, line);
    buffer_u8(&program, '\r');
    const uint32_t lines_size = (uint32_t)program.size;
    buffer_add(&program, variables);
    const uint32_t size = (uint32_t)program.size;
    if (is_trdos(builder))
        buffer_add(&program, SPAN_LITERAL("\x80\xAA\x01\x00"));
    save_with(builder, arena_printf(builder->arena, "%s.%c", name, is_trdos(builder) ? 'B' : 'P'),
              buffer_span(&program), is_trdos(builder) ? size : 1, lines_size);
}

void boot_save_basic(Builder *builder, const char *name, Span line)
{
    save_program(builder, name, line, (Span){0});
}

void boot_save_launcher(Builder *builder, const char *name, const char *source)
{
    const uint16_t origin = (is_trdos(builder) ? TRDOS_PROGRAM : MDOS_PROGRAM) + LAUNCHER_LINE_SIZE;
    const char *randomize_usr_val = arena_printf(builder->arena, "\xF9\xC0\xB0\"%u\"", origin);
    save_program(builder, name, span_text(randomize_usr_val),
                 z80_assemble(builder->arena, origin, source));
}

void boot_save_code(Builder *builder, const char *name, uint16_t address, Span bytes)
{
    save_with(builder, arena_printf(builder->arena, "%s.%c", name, is_trdos(builder) ? 'C' : 'B'),
              bytes, address, (uint32_t)bytes.size);
}

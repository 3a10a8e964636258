/* Disks for `replay`: three for the MZ-800, which need no ROM at all, and one for a Spectrum. */
#include <stdio.h>
#include <stdlib.h>

#include "builder/boot.h"
#include "builder/containers.h"

/* clang-format off */

/* Renames README.TXT in the directory, and hides a copy of the system in free space. */
static const char writes[] =
    "LD HL,#8000; LD DE,#0101; CALL @read\n"
    "LD HL,@new_name; LD DE,#8021; LD BC,#0006; LDIR\n"
    "LD HL,#8000; LD DE,#0101; CALL @write\n"
    "LD HL,@bios; LD DE,#2708; CALL @write\n"
    "JR @prompt\n"
    "new_name: TEXT GOTCHA\n";

/* Waits for a byte from the controller, but has never given it a command. */
static const char hangs[] =
    "poll: IN A,(#D8); AND #02; JR NZ,@poll\n";

/* Paints the screen in diagonal bands, prints a line, and waits for a key. */
static const char title[] =
    "        LD HL,#5800\n"
    "band:   LD A,L; AND #1F; LD B,A; PUSH HL; ADD HL,HL; ADD HL,HL; ADD HL,HL; LD A,H; POP HL\n"
    "        ADD A,B; ADD A,A; AND #38; OR #40; LD (HL),A; INC HL; LD A,H; CP #5B; JR NZ,@band\n"
    "        LD A,#02; CALL #1601; LD HL,@words\n"                /* the upper screen's channel */
    "print:  LD A,(HL); OR A; JR Z,@wait; RST 0x10; INC HL; JR @print\n"
    "wait:   XOR A; IN A,(#FE); CPL; AND #1F; JR Z,@wait; RET\n"
    "words:  DB #16,#0B,#07; TEXT  Press any key ; DB #00\n";     /* AT 11,7 */

/* clang-format on */

enum {
    TRDOS_TWO_TRACKS = 2 * 16 * 256, /* a TRD file may end after the last sector in use */
};

static void write_mz800(Arena *arena, const char *folder, const char *name, const char *start_up)
{
    builder_write_sample(arena, folder, name, wrap_imd(arena, boot_mz800_system(arena, start_up)));
}

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    if (argc != 2 || !arena) {
        fputs("usage: boot FOLDER\n", stderr);
        return EXIT_FAILURE;
    }
    write_mz800(arena, argv[1], "boot-good.imd", "");
    write_mz800(arena, argv[1], "boot-writes.imd", writes);
    write_mz800(arena, argv[1], "boot-hangs.imd", hangs);

    Builder *spectrum = boot_spectrum_disk(arena, BOOT_TRDOS);
    boot_save_launcher(spectrum, "boot", title);
    builder_write_sample(arena, argv[1], "boot-title.trd",
                         span_sub(builder_bytes(spectrum), 0, TRDOS_TWO_TRACKS));
    arena_free(arena);
    return EXIT_SUCCESS;
}

/* The finding codes, as the CLI, the TUI, the database and the manual all tell them. */
#include "formats/finding.h"

static const CodeInfo codes[CODE_COUNT] = {
    [CODE_COLLISION] = {"COLLISION", SEVERITY_ERROR,
                        "A sector belongs to two files, or to a file and a system area.",
                        "The true owner keeps it and the other file gets its own sectors back; "
                        "where that cannot be told, each file gets a copy."},
    [CODE_LOOP_ERR] = {"LOOP ERR", SEVERITY_ERROR,
                       "A chain of sectors, or a directory tree, comes back on itself.",
                       "Finds the chain's lost tail and links it on. An entry that leads back to "
                       "a directory above it is marked deleted."},
    [CODE_BAD_RANGE] = {"BAD RANGE", SEVERITY_ERROR,
                        "A link or a file's start points outside the data area.",
                        "Finds the lost sectors and links them on; failing that, ends the file "
                        "there and keeps the remainder as a file of its own."},
    [CODE_BAD_LENGTH] = {"BAD LENGTH", SEVERITY_ERROR,
                         "The length in the directory disagrees with the sectors found.",
                         "Links on the lost tail if there is one; otherwise corrects the length."},
    [CODE_INVALID_FILENAME] = {"INVALID FILENAME", SEVERITY_WARNING,
                               "A name that the DOS would not accept.",
                               "Renames the file, but only with --rename."},
    [CODE_BAD_SECTOR] = {"BAD SECTOR", SEVERITY_ERROR,
                         "A sector is unreadable or missing. It is a warning if it hurts no file.",
                         "Fences it off. What can be read of a file is first moved to a sound "
                         "sector; the lost bytes can come only from another dump."},
    [CODE_BAD_LINK] = {"BAD LINK", SEVERITY_ERROR,
                       "A chain runs into a free sector, or a sector carries another file's "
                       "number.",
                       "Finds the chain's lost tail and links it on, or renumbers the sectors."},
    [CODE_MARKED_FREE] = {"MARKED FREE", SEVERITY_ERROR,
                          "A file uses a sector that the map calls free, so the next save may "
                          "overwrite it.",
                          "Marks the sector used."},
    [CODE_LOST_SECTORS] = {"LOST SECTORS", SEVERITY_WARNING,
                           "The map calls sectors used that no file owns. Commercial disks hide "
                           "their program there.",
                           "Frees them, but only with --free-lost."},
    [CODE_BAD_COUNT] = {"BAD COUNT", SEVERITY_WARNING, "A stored total or free count is wrong.",
                        "Writes the right number."},
    [CODE_BAD_HEADER] = {"BAD HEADER", SEVERITY_ERROR,
                         "A boot sector, volume header, partition table or container header is "
                         "wrong.",
                         "Rebuilds it, where the rest of the disk says what it held."},
    [CODE_BAD_ENTRY] = {"BAD ENTRY", SEVERITY_ERROR,
                        "A directory entry holds values that the DOS never writes.",
                        "Corrects the field, where the right value can be told."},
    [CODE_DUPLICATE_NAME] = {"DUPLICATE NAME", SEVERITY_WARNING,
                             "Two files in one directory have the same name, so the DOS finds "
                             "only the first.",
                             "Renames the later one, but only with --rename."},
    [CODE_BAD_CHECKSUM] = {"BAD CHECKSUM", SEVERITY_WARNING,
                           "A stored checksum does not match the bytes that it covers.",
                           "None: a new checksum would only hide the evidence."},
    [CODE_TRUNCATED] = {"TRUNCATED", SEVERITY_WARNING,
                        "The image ends before the disk does. It is an error if a file is cut.",
                        "None: only another dump has the missing bytes."},
    [CODE_LOST_DIRECTORY] = {"LOST DIRECTORY", SEVERITY_ERROR,
                             "The directory is blank or destroyed, but files are still on the "
                             "disk.",
                             "Gives each file that is found an entry, under a made-up name."},
    [CODE_LOST_MAP] = {"LOST MAP", SEVERITY_ERROR, "The FAT, VTOC or bitmap is blank or destroyed.",
                       "Rebuilds it from the directory."},
    [CODE_UNSURE_FORMAT] = {"UNSURE FORMAT", SEVERITY_WARNING,
                            "The disk can be read in two ways that give different files.",
                            "None: nothing is written until --diskdef settles the format."},
    [CODE_ODD_ENTRY] = {"ODD ENTRY", SEVERITY_NOTE,
                        "An entry that is unusual but harmless: a banner, a file never closed, a "
                        "vendor's label.",
                        "None needed."},
    [CODE_ODD_SECTOR] = {"ODD SECTOR", SEVERITY_NOTE,
                         "Duplicate, weak or oddly numbered sectors, which are usually copy "
                         "protection.",
                         "None needed."},
    [CODE_DUMPS_DIFFER] = {"DUMPS DIFFER", SEVERITY_WARNING,
                           "Two good reads of one sector hold different bytes.",
                           "None: compare the dumps yourself."},
    [CODE_LIMIT] = {"LIMIT", SEVERITY_WARNING,
                    "One of this program's limits was reached, so the result is incomplete.",
                    "None."},
    [CODE_BOOT_WRITE] = {"BOOT WRITE", SEVERITY_WARNING, "The boot code writes to the disk.",
                         "None."},
    [CODE_BOOT_FORMAT] = {"BOOT FORMAT", SEVERITY_ERROR, "The boot code formats a track.", "None."},
    [CODE_BOOT_BAD_READ] = {"BOOT BAD READ", SEVERITY_ERROR,
                            "The boot loads a sector that is damaged, weak or corrected.", "None."},
    [CODE_BOOT_NOT_FOUND] = {"BOOT NOT FOUND", SEVERITY_WARNING,
                             "The boot asks for a sector, track or file that is not there.",
                             "None."},
    [CODE_BOOT_FREE_READ] = {"BOOT FREE READ", SEVERITY_WARNING,
                             "The boot reads space that the file system calls free or deleted.",
                             "With --replay, these sectors are kept out of every repair."},
    [CODE_BOOT_PROTECTION] = {"BOOT PROTECTION", SEVERITY_NOTE,
                              "The boot examines the disk as a copy protection would.",
                              "None needed."},
    [CODE_BOOT_WILD_JUMP] = {"BOOT WILD JUMP", SEVERITY_ERROR,
                             "The boot runs memory that was never loaded, or holds only filler.",
                             "None."},
    [CODE_BOOT_HANG] = {"BOOT HANG", SEVERITY_ERROR, "The boot stops or goes round for ever.",
                        "None."},
    [CODE_BOOT_CRASH] = {"BOOT CRASH", SEVERITY_ERROR,
                         "The boot restarts the machine, or its ROM gives up with an error.",
                         "None."},
    [CODE_BOOT_VECTOR] = {"BOOT VECTOR", SEVERITY_NOTE,
                          "A program changes the system's entry points after the cold start, as "
                          "resident tools do.",
                          "None needed."},
    [CODE_BOOT_INCONCLUSIVE] = {"BOOT INCONCLUSIVE", SEVERITY_NOTE,
                                "The replay met a limit of the emulator, which says nothing "
                                "against the disk.",
                                "None needed."},
};

const CodeInfo *code_info(FindingCode code)
{
    return &codes[code];
}

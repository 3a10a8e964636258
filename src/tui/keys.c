#include "tui/keys.h"

#include "tui/terminal.h"

#define IN(view) (1U << VIEW_##view)
#define TABS (IN(FILES) | IN(MAP) | IN(FINDINGS) | IN(SECTOR) | IN(REPAIR) | IN(REPLAY))
#define ALL UINT32_MAX
#define SEARCHABLE (ALL & ~(IN(MAP) | IN(SECTOR) | IN(REPLAY)))
#define A_FILE (IN(FILES) | IN(PREVIEW))

/* clang-format off */
static const Binding bindings[] = {
    {IN(BROWSER), ACTION_OPEN, {'\r', KEY_RIGHT, 'l'}, "Enter", "Open", "open the folder, image or database"},
    {IN(BROWSER), ACTION_LEFT, {KEY_BACKSPACE, KEY_LEFT, 'h'}, "Left", "Up", "go to the folder above"},
    {IN(BROWSER), ACTION_SCAN, {'s'}, "s", "Scan folder", "check every image in and below this folder"},
    {IN(ARCHIVE), ACTION_OPEN, {'\r'}, "Enter", "Open", "open the image"},
    {IN(ARCHIVE), ACTION_SORT, {'o'}, "o", "Order", "sort by name, verdict, file system, files or deleted files"},
    {IN(ARCHIVE), ACTION_FILTER, {'f'}, "f", "Filter", "show only rows that hold some text, such as damaged"},
    {IN(ARCHIVE), ACTION_STOP, {'c'}, "c", NULL, "stop the scan and keep what it has found"},
    {IN(VOLUMES), ACTION_OPEN, {'\r'}, "Enter", "Open", "open the volume"},
    {IN(VOLUMES), ACTION_SORT, {'o'}, "o", "Order", "sort by number, verdict, file system, files or deleted files"},
    {IN(VOLUMES), ACTION_FILTER, {'f'}, "f", "Filter", "show only rows that hold some text, such as damaged"},
    {IN(FILES), ACTION_OPEN, {'\r'}, "Enter", "View", "show the file on the whole screen"},
    {IN(FILES), ACTION_TOGGLE, {' '}, "Space", "Mark", "mark or unmark the file"},
    {IN(FILES), ACTION_MARK_ALL, {'a'}, "a", NULL, "mark all files, or none"},
    {A_FILE, ACTION_EXTRACT, {'x'}, "x", "Extract", "write the marked files, or this one, to a folder"},
    {A_FILE, ACTION_CONVERT, {'X'}, "X", NULL, "the same, converted to text, tap or sna"},
    {IN(FILES), ACTION_UNDELETE, {'u'}, "u", "Undelete", "add the marked files, or this one, to the repair plan"},
    {IN(PREVIEW), ACTION_SHOW_AS, {'v'}, "v", "Hex", "switch between the file's own form and hex"},
    {IN(FILES), ACTION_SHOW_AS, {'v'}, "v", NULL, "switch the preview between the file's own form and hex"},
    {IN(MAP), ACTION_OPEN, {'\r'}, "Enter", "Sector", "show the sector's bytes"},
    {IN(MAP), ACTION_FOLLOW, {'f'}, "f", "Follow", "follow the sector's link"},
    {IN(MAP), ACTION_TOGGLE, {' '}, "Space", "Light", "light up the file that has this sector"},
    {IN(MAP), ACTION_NEXT, {']'}, "]", "Next file", "light up the next file"},
    {IN(MAP), ACTION_PREVIOUS, {'['}, "[", NULL, "light up the previous file"},
    {IN(FINDINGS), ACTION_OPEN, {'\r'}, "Enter", "Go to", "go to the file, or else the sector"},
    {IN(FINDINGS), ACTION_SHOW_SECTOR, {'m'}, "m", "Map", "show the place on the map"},
    {IN(FINDINGS), ACTION_TOGGLE, {' '}, "Space", "Reviewed", "mark it as reviewed, in the database"},
    {IN(FINDINGS), ACTION_NOTE, {'e'}, "e", "Note", "write a note on it, in the database"},
    {IN(SECTOR), ACTION_FOLLOW, {'\r', 'f'}, "Enter f", "Follow", "follow the field under the cursor, or the sector's link"},
    {IN(SECTOR), ACTION_NEXT, {']'}, "]", "Next", "show the next sector"},
    {IN(SECTOR), ACTION_PREVIOUS, {'['}, "[", "Previous", "show the previous sector"},
    {IN(SECTOR), ACTION_NEXT_FIELD, {' '}, "Space", NULL, "move to the next decoded field"},
    {IN(MAP) | IN(SECTOR), ACTION_GO_TO, {'g'}, "g", "Go to", "go to a sector by its number"},
    {IN(MAP) | IN(SECTOR), ACTION_SEARCH, {'/'}, "/", "Search", "search the disk for text, or for bytes as $C3 00 80"},
    {IN(REPAIR), ACTION_TOGGLE, {' ', '\r'}, "Space Enter", "Tick", "take the step into the plan, or out of it"},
    {IN(FILES) | IN(FINDINGS) | IN(REPAIR), ACTION_SAVE, {'s'}, "s", "Save copy", "save a repaired copy, with its undo file"},
    {IN(REPLAY), ACTION_RUN, {'r', '\r'}, "r Enter", "Run/stop", "run the machine, or stop it"},
    {IN(REPLAY), ACTION_STEP, {'s'}, "s", "Step", "run one instruction"},
    {IN(REPLAY), ACTION_BREAKPOINT, {'b'}, "b", "Breakpoint", "set or clear a breakpoint at the cursor"},
    {IN(REPLAY), ACTION_TYPE, {'t'}, "t", "Type", "type a line, and Enter, on the machine's keyboard"},
    {IN(REPLAY), ACTION_GO_TO, {'g'}, "g", NULL, "disassemble from an address"},
    {IN(REPLAY), ACTION_SHOW_AS, {'v'}, "v", "Zoom", "give the whole view to the screen, the log, or all three"},
    {IN(REPLAY), ACTION_RESTART, {'R'}, "R", NULL, "start the boot again"},

    {TABS, ACTION_NEXT_TAB, {'\t'}, "Tab", NULL, "go to the next view"},
    {TABS, ACTION_PREVIOUS_TAB, {KEY_BTAB}, "Shift-Tab", NULL, "go to the previous view"},
    {TABS, ACTION_PICK_TAB, {'1', '2', '3', '4', '5', '6'}, "1-6", NULL, "go to a view by its number"},
    {ALL, ACTION_UP, {KEY_UP, 'k'}, "Up k", NULL, "move up; the mouse wheel moves too"},
    {ALL, ACTION_DOWN, {KEY_DOWN, 'j'}, "Down j", NULL, "move down; a click picks, a second click opens"},
    {IN(MAP) | IN(SECTOR), ACTION_LEFT, {KEY_LEFT, 'h'}, "Left h", NULL, "move left"},
    {IN(MAP) | IN(SECTOR), ACTION_RIGHT, {KEY_RIGHT, 'l'}, "Right l", NULL, "move right"},
    {ALL, ACTION_PAGE_UP, {KEY_PPAGE}, "PgUp", NULL, "move up a page"},
    {ALL, ACTION_PAGE_DOWN, {KEY_NPAGE}, "PgDn", NULL, "move down a page"},
    {ALL, ACTION_FIRST, {KEY_HOME}, "Home", NULL, "move to the start"},
    {ALL, ACTION_LAST, {KEY_END, 'G'}, "End G", NULL, "move to the end"},
    {SEARCHABLE, ACTION_SEARCH, {'/'}, "/", NULL, "search this list"},
    {ALL & ~IN(REPLAY), ACTION_SEARCH_NEXT, {'n'}, "n", NULL, "find the next match"},
    {ALL & ~IN(REPLAY), ACTION_SEARCH_PREVIOUS, {'N'}, "N", NULL, "find the previous match"},
    {ALL, ACTION_HELP, {'?', KEY_F(1)}, "? F1", "Help", "show or hide this help"},
    {ALL, ACTION_BACK, {'q', KEY_ESCAPE}, "q Esc", "Back", "go back; from the first screen, leave"},
    {ALL, ACTION_QUIT, {'Q'}, "Q", NULL, "leave at once"},
};
/* clang-format on */

const Binding *keys_next(ViewId view, const Binding *previous)
{
    for (const Binding *binding = previous ? previous + 1 : bindings;
         binding < bindings + COUNT_OF(bindings); binding++)
        if (binding->views & 1U << view)
            return binding;
    return NULL;
}

Action keys_action(ViewId view, int key)
{
    for (const Binding *binding = NULL; key && (binding = keys_next(view, binding));)
        for (size_t i = 0; i < COUNT_OF(binding->keys); i++)
            if (binding->keys[i] == key)
                return binding->action;
    return ACTION_NONE;
}

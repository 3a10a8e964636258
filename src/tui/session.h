/* The open disk, and where the user is in each of its views. */
#pragma once

#include "analyze/inspect.h"
#include "emu/replay.h"
#include "store/remark.h"
#include "tui/app.h"
#include "tui/view/roster.h"

typedef struct FileRow {
    uint32_t file;
    int depth;
    bool marked;
} FileRow;

typedef struct FindingRow {
    const Survey *survey; /* NULL for one of the image's own */
    const Finding *finding;
    Remark remark;
} FindingRow;

typedef struct Preview {
    Arena *arena;
    const File *file; /* that it was made from */
    Span bytes;
    const char *type;
    StringList lines; /* its text form, if it has one */
    bool is_screen;
    bool as_hex;
    List page;
} Preview;

typedef struct Repair {
    Arena *arena; /* of the plan */
    RepairOptions options;
    const Plan *plan; /* NULL when it has to be made again */
    bool unsaved;
    List list;
} Repair;

typedef struct Debugger {
    Replay *replay;
    bool running;
    uint16_t top;  /* of the disassembly */
    size_t cursor; /* its row */
    Box code;      /* where it was drawn */
    int zoom;
} Debugger;

typedef struct Session {
    Arena *arena;
    Image *image;
    Typist *typist;
    const char *name;
    Roster volumes;

    const Survey *survey; /* of the volume on show */
    VEC(FileRow) files;
    VEC(FindingRow) findings;
    List file_list, finding_list;
    Preview preview;

    Spot spot; /* the cursor of the map and of the sector view */
    Box map_box, hex_box;
    size_t map_top, map_row_length, hex_top;
    int map_cell_width;

    Repair repair;
    Debugger debugger;
} Session;

typedef enum Opening {
    OPENING_DONE,
    OPENING_FAILED,        /* and the user has been told */
    OPENING_FOUND_SEVERAL, /* it is an archive of images */
} Opening;

Opening session_open(App *app, const char *name);
void session_show_volume(App *app, const Survey *survey);

/* The file system and the verdict, for the title bar. */
const char *session_headline(const App *app);

/* Asks first if a plan would be lost. */
bool session_may_close(App *app);
void session_close(App *app);

/* After the image's findings have changed. */
void session_list_findings(App *app);

/* The file under the cursor of the file list, or NULL. */
const File *session_file(const Session *session);
void session_select_file(Session *session, uint32_t index);

/* Moves the spot to the start of the unit, or says that there is no such unit. */
bool session_go_to(App *app, uint32_t unit);

/* The keys that the map and the sector view share: go to, and search. */
bool session_seek(App *app, Action action);

/* view/repair.c */
void session_save_copy(App *app);
void session_wish(App *app, const File *file, bool wanted);
bool session_is_wished(const Session *session, const File *file);

/* view/preview.c */
void session_draw_preview(App *app, Box box);

/* view/export.c: the marked files, or the one under the cursor. */
void session_extract(App *app, bool convert);

/* Reads a BASIC statement that is meant for a DOS. The ROM works out its expressions. */
#pragma once

#include "content/zx_basic.h"
#include "emu/zx/basic.h"

enum {
    TOKEN_SCREEN = 0xAA,
    TOKEN_CODE = 0xAF,
    TOKEN_VAL = 0xB0,
    TOKEN_USR = 0xC0,
    TOKEN_THEN = 0xCB,
    TOKEN_CAT = 0xCF,
    TOKEN_ERASE = 0xD2,
    TOKEN_LOAD = 0xEF,
    TOKEN_POKE = 0xF4,
    TOKEN_RUN = 0xF7,
    TOKEN_SAVE = 0xF8,
    TOKEN_RANDOMIZE = 0xF9,

    STATEMENT_MAX_NAME = 32,
};

typedef struct Statement {
    Replay *replay;
    uint16_t at;
    bool spelled_out; /* keywords may be in letters, as the 128K editor leaves them after REM */
    bool failed;      /* it, or a part of it, could not be understood */
} Statement;

typedef struct FileName {
    uint8_t bytes[STATEMENT_MAX_NAME];
    size_t size;
} FileName;

/* What may follow the name in a LOAD. */
typedef struct LoadTarget {
    bool is_code;
    bool has_address, has_size;
    uint16_t address, size;
} LoadTarget;

/* The statement that is being run, from its first token. */
Statement statement_current(Replay *replay);

/* Steps over the token if it comes next. */
bool statement_take(Statement *statement, uint8_t token);
bool statement_is_over(Statement *statement);
void statement_skip_rest(Statement *statement);

uint16_t statement_number(Statement *statement);

/* Without any drive or disk name that stands before a colon. */
FileName statement_file_name(Statement *statement);
LoadTarget statement_load_target(Statement *statement);

/* Ends the replay, since the statement is one that only the real DOS could do. */
void statement_give_up(Replay *replay, const char *dos);

static inline Span file_name_span(const FileName *name)
{
    return (Span){name->bytes, name->size};
}

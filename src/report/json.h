/* What all our JSON shares, over jansson. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "base/arena.h"

enum {
    JSON_SCHEMA = 1,
};

/* A string in valid UTF-8, whatever the bytes; JSON's null for NULL. */
json_t *json_text(const char *text);
json_t *json_texts(const StringList *texts);

/* Prints it as one line, and releases it. */
void json_emit(FILE *stream, json_t *value);

/* A NULL text sets nothing. */
void json_set_text(json_t *object, const char *key, const char *text);
void json_set_number(json_t *object, const char *key, uint64_t number);

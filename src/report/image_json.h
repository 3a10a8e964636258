/* An examined image, for scripts: the one shape that every command prints. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "analyze/image.h"

enum {
    JSON_SCHEMA = 1,
};

/* A new reference, to which a command may add fields of its own. With no filter, no `files`. */
json_t *json_image(Image *image, FileFilter filter);

json_t *json_findings(const FindingList *findings);

/* A string in valid UTF-8, whatever the bytes; JSON's null for NULL. */
json_t *json_text(const char *text);
json_t *json_texts(const StringList *texts);

/* Prints it as one line, and releases it. */
void json_emit(FILE *stream, json_t *value);

/* The same with the geometry, the evidence and the facts that `info` shows. */
json_t *json_image_info(Image *image);

/* A NULL text sets nothing. */
void json_set_text(json_t *object, const char *key, const char *text);
void json_set_number(json_t *object, const char *key, uint64_t number);

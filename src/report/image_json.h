/* An examined image, for scripts: the one shape that every command prints. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "analyze/image.h"

typedef struct FileFilter {
    bool (*wanted)(void *context, const Survey *survey, const File *file); /* NULL: no `files` */
    void *context;
} FileFilter;

/* A new reference, to which a command may add fields of its own. */
json_t *json_image(Image *image, FileFilter filter);

json_t *json_findings(const FindingList *findings);

/* A string in valid UTF-8, whatever the bytes; JSON's null for NULL. */
json_t *json_text(const char *text);
json_t *json_texts(const StringList *texts);

/* Prints it as one line, and releases it. */
void json_emit(FILE *stream, json_t *value);

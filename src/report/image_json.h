/* An examined image, for scripts: the one shape that every command prints. */
#pragma once

#include "analyze/image.h"
#include "report/json.h"

/* A new reference, to which a command may add fields of its own. With no filter, no `files`. */
json_t *json_image(Image *image, FileFilter filter);

json_t *json_findings(const FindingList *findings);

/* json_image, with the geometry, the evidence and the facts that `info` shows. */
json_t *json_image_info(Image *image);

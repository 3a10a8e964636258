/* Spectrum files in the forms that emulators load. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"
#include "content/content.h"

bool export_tap(Buffer *out, Span bytes, const ZxHeader *header, Error *error);

/* From an MDOS snapshot to the 48K .sna format. */
bool export_sna(Buffer *out, Span bytes, const ZxHeader *header, Error *error);

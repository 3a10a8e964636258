/* A ZX Spectrum BASIC program as LIST shows it. */
#pragma once

#include "base/buffer.h"

/* `program` is the lines alone, without the variables. What has no glyph stands in braces. */
void zx_listing(Buffer *out, Span program);

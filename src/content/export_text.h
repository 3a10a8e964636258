/* Text files of each machine, as UTF-8. */
#pragma once

#include "base/buffer.h"
#include "content/content.h"

/* False, with nothing added, if the bytes are not text. */
bool export_text(Buffer *out, Span bytes, const ContentHint *hint);

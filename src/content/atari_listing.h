/* A tokenised Atari BASIC or Turbo-BASIC XL program as LIST shows it. */
#pragma once

#include "base/buffer.h"
#include "content/atari_basic.h"

/* What cannot be read stands in braces. */
void atari_listing(Buffer *out, const AtariBasic *program);

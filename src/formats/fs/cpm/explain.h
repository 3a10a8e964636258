/* Tells which format was chosen and why, for `info`. */
#pragma once

#include "formats/fs/cpm/detect.h"
#include "formats/fs/cpm/driver.h"

/* Fills in the volume's title and evidence, and the layout's facts and doubt. */
void cpm_explain(Volume *volume, CpmLayout *layout, const CpmChoice *choice, bool named);

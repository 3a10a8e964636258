/* How the bytes of an image with no tracks divide into sectors. */
#pragma once

#include "analyze/image.h"

/* By its file system, its container or its size. All zeros if none of them says. */
Geometry flat_geometry_of(const Image *image);

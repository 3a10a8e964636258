#include "analyze/flat_geometry.h"

Geometry flat_geometry_of(const Image *image)
{
    Geometry geometry = image->disk->geometry;
    const Volume *volume = image->volume_count == 1 ? image->surveys.items[0]->volume : NULL;
    /* A file system that agrees on the sector size knows better where the sectors start. */
    if (volume && volume->geometry.sector_size &&
        (!geometry.sector_size || geometry.sector_size == volume->geometry.sector_size))
        return volume->geometry;
    if (geometry.sector_size == 0 && image->volume_count <= 1)
        container_guess_geometry(image->disk->size, &geometry);
    return geometry;
}

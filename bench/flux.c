/* Writes a KryoFlux set for flux.sh: a 360K disk, three revolutions, from an ordinary drive. */
#include <stdlib.h>

#include "builder/builder.h"
#include "builder/flux.h"

int main(int argc, char **argv)
{
    Arena *arena = arena_new();
    if (!arena || argc != 2) {
        arena_free(arena);
        return EXIT_FAILURE;
    }
    const Geometry geometry = {40, 2, 9, 512, .first_id = 1};
    const Span image = builder_prose(arena, &(Random){360}, 720 * 512, "\r\n");
    const SurfaceList surfaces = flux_format_disk(arena, image, &geometry, FLUX_MFM_DOUBLE, NULL);
    for (size_t i = 0; i < surfaces.count; i++) {
        Arena *scratch = arena_child(arena);
        const Spin spin = flux_spin(scratch, &surfaces.items[i], (FluxDrive){3, .jitter = 4});
        builder_write_sample(scratch, argv[1],
                             arena_printf(scratch, "track%02u.%u.raw", spin.cyl, spin.head),
                             flux_kryoflux(scratch, &spin));
        arena_free(scratch);
    }
    arena_free(arena);
    return EXIT_SUCCESS;
}

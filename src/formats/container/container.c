#include "formats/container/container.h"

#include "formats/container/reader.h"

/* Those with the weakest signatures come last. */
static const Container *const containers[] = {
    &edsk_container, &dsk_container, &hdf_container, &imd_container, &udi_container,
    &td0_container,  &fdi_container, &scl_container, &hfe_container, &atx_container,
    &scp_container,  &atr_container, &dcm_container,
};

static const Container *find_container(Span file)
{
    for (size_t i = 0; i < COUNT_OF(containers); i++)
        if (containers[i]->recognise(file))
            return containers[i];
    return NULL;
}

bool container_recognises(Span file)
{
    return find_container(file) != NULL;
}

Disk *container_read(Arena *arena, Span file, const ReadOptions *options, Error *error)
{
    if (file.size == 0) {
        error_set(error, "the file is empty");
        return NULL;
    }
    const Container *container = find_container(file);
    return container ? container->read(arena, file, options, error)
                     : disk_new_flat(arena, "raw", file, 0);
}

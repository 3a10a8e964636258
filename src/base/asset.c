#include "base/asset.h"

Span asset_find(const char *name)
{
    for (const Asset *asset = asset_table; asset->name; asset++)
        if (strcmp(asset->name, name) == 0)
            return asset->bytes;
    return (Span){0};
}

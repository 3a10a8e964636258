/* What the database keeps of an image, worked out beforehand so that the one writer only writes. */
#pragma once

#include "store/fingerprint.h"
#include "store/store.h"

/* Consecutive units of a file; with NO_UNIT, a hole. */
typedef struct UnitRun {
    uint32_t file_offset, size;
    uint32_t first_unit, units;
    uint64_t disk_offset; /* in the image file, or NO_OFFSET if it is not there in one piece */
} UnitRun;

typedef struct FileDossier {
    const File *file;
    VEC(UnitRun) runs;
    bool has_opening;
    int64_t opening; /* a quick hash of the first bytes: tells versions of a damaged file apart */
} FileDossier;

typedef struct VolumeDossier {
    const Survey *survey;
    const char *map;
    VEC(FileDossier) files;
} VolumeDossier;

typedef struct Dossier {
    Image *image;
    Fingerprint fingerprint;
    const char *map; /* of a tracked disk with no volumes; otherwise NULL */
    VEC(VolumeDossier) volumes;
} Dossier;

/* On any thread. Hashes and types the files. It lives in the image's arena. */
NEVER_NULL Dossier *dossier_of(Image *image, Typist *typist);

/* As store_record. A later scan passes the image over while its `stamp`, if any, is the same. */
bool store_record_dossier(Store *store, const Dossier *dossier, const char *stamp, Error *error);

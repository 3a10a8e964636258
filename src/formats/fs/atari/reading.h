/* The ways in which a disk's bytes might be an Atari's sectors. */
#pragma once

#include "formats/disk.h"

enum {
    MAX_READINGS = 12,
};

typedef struct Reading {
    Geometry geometry;
    uint32_t sectors;
    bool stated;       /* the container says how many sectors there are */
    bool atari_shaped; /* its container or its size is an Atari's, whatever it holds */
    bool inverted, back_reversed;
} Reading;

typedef struct Readings {
    Reading items[MAX_READINGS];
    size_t count;
} Readings;

/* The likeliest first. None for most disks of other machines. */
void readings_of(const Disk *disk, Readings *readings);

/* Whether it is the sector count of a common floppy. */
bool reading_is_floppy(uint32_t sectors);

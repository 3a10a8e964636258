/* Digests and checksums. */
#pragma once

#include <nettle/sha2.h>

#include "base/span.h"

/* Lower-case hexadecimal. */
typedef struct Digest {
    char hex[65];
} Digest;

Digest digest_from_bytes(Span raw);

Digest hash_sha256(Span bytes);
Digest hash_sha1(Span bytes);
Digest hash_md5(Span bytes);
Digest hash_crc32(Span bytes);

/* SHA-256 of bytes that come in parts. */
typedef struct Hasher {
    struct sha256_ctx context;
} Hasher;

Hasher hasher_start(void);
void hasher_add(Hasher *hasher, Span bytes);
Digest hasher_finish(Hasher *hasher);

enum {
    CRC16_START = 0xFFFF,
    CRC16_AFTER_SYNC = 0xCDB4, /* the three A1 bytes that open an MFM field */
};

/* The floppy controllers' CRC: polynomial 0x1021, high bit first. */
uint16_t hash_crc16(uint16_t crc, Span bytes);

/* For hash tables; not for evidence. */
uint64_t hash_quick(Span bytes);

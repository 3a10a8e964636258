#include "base/hash.h"

#include <nettle/md5.h>
#include <nettle/nettle-meta.h>
#include <nettle/sha1.h>
#include <stdio.h>
#include <zlib.h>

Digest digest_from_bytes(Span raw)
{
    static const char digits[] = "0123456789abcdef";
    Digest digest = {0};
    for (size_t i = 0; i < MIN(raw.size, SHA256_DIGEST_SIZE); i++) {
        digest.hex[2 * i] = digits[raw.data[i] >> 4];
        digest.hex[2 * i + 1] = digits[raw.data[i] & 15];
    }
    return digest;
}

static Digest digest_with(const struct nettle_hash *hash, Span bytes)
{
    union {
        struct sha256_ctx sha256;
        struct sha1_ctx sha1;
        struct md5_ctx md5;
    } context;
    uint8_t raw[SHA256_DIGEST_SIZE];
    hash->init(&context);
    if (bytes.size)
        hash->update(&context, bytes.size, bytes.data);
    hash->digest(&context, hash->digest_size, raw);
    return digest_from_bytes((Span){raw, hash->digest_size});
}

Digest hash_sha256(Span bytes)
{
    return digest_with(&nettle_sha256, bytes);
}

Digest hash_sha1(Span bytes)
{
    return digest_with(&nettle_sha1, bytes);
}

Digest hash_md5(Span bytes)
{
    return digest_with(&nettle_md5, bytes);
}

Digest hash_crc32(Span bytes)
{
    Digest digest = {0};
    snprintf(digest.hex, sizeof digest.hex, "%08lx", crc32_z(0, bytes.data, bytes.size));
    return digest;
}

Hasher hasher_start(void)
{
    Hasher hasher;
    sha256_init(&hasher.context);
    return hasher;
}

void hasher_add(Hasher *hasher, Span bytes)
{
    if (bytes.size)
        sha256_update(&hasher->context, bytes.size, bytes.data);
}

Digest hasher_finish(Hasher *hasher)
{
    uint8_t raw[SHA256_DIGEST_SIZE];
    sha256_digest(&hasher->context, sizeof raw, raw);
    return digest_from_bytes(SPAN_OF(raw));
}

uint16_t hash_crc16(uint16_t crc, Span bytes)
{
    /* A byte at a time with no table: x^16 + x^12 + x^5 + 1 folds into three shifts. */
    for (size_t i = 0; i < bytes.size; i++) {
        unsigned top = (crc >> 8) ^ bytes.data[i];
        top ^= top >> 4;
        crc = (uint16_t)(crc << 8 ^ top << 12 ^ top << 5 ^ top);
    }
    return crc;
}

uint64_t hash_quick(Span bytes)
{
    uint64_t hash = bytes.size;
    for (size_t at = 0; at < bytes.size; at += sizeof hash) {
        uint64_t word = 0;
        if (span_has(bytes, at, sizeof word))
            memcpy(&word, bytes.data + at, sizeof word);
        else
            memcpy(&word, bytes.data + at, bytes.size - at);
        hash = (hash ^ word) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    return hash;
}

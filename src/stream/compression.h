/* zstd, for the sections of a block. A build without it has these calls too, and they refuse. */
#ifndef WV_STREAM_COMPRESSION_H
#define WV_STREAM_COMPRESSION_H

#include "base/internal.h"

#ifdef WV_WITH_ZSTD
#define WV_CAN_COMPRESS true
#else
#define WV_CAN_COMPRESS false
#endif

/* zstd's working memory. It starts as all zero, and each half is made on first use. */
struct wv_zstd {
    void *compressor, *decompressor;
};

void wv_zstd_free(struct wv_zstd *z);

/* Writes one frame of *size bytes; WV_ERR_NO_SPACE if that would take more than `capacity`. */
wv_status wv_zstd_compress(struct wv_zstd *z, int level, const uint8_t *plain, size_t plain_size,
                           uint8_t *out, size_t capacity, size_t *size);

/* Checks, by their headers alone, that some frames claim just `plain_size` bytes and could hold
 * them. */
wv_status wv_zstd_check(const uint8_t *frames, size_t size, size_t plain_size);
wv_status wv_zstd_decompress(struct wv_zstd *z, const uint8_t *frames, size_t size, uint8_t *plain,
                             size_t plain_size);

#endif

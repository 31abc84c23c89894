#include "stream/compression.h"

#ifdef WV_WITH_ZSTD

#include <zstd.h>
#include <zstd_errors.h>

/* zstd's densest block is four bytes that stand for 128 KiB. */
#define COMPRESSION_RATIO_MAX 32768

void wv_zstd_free(struct wv_zstd *z)
{
    (void)ZSTD_freeCCtx(z->compressor);
    (void)ZSTD_freeDCtx(z->decompressor);
}

wv_status wv_zstd_compress(struct wv_zstd *z, int level, const uint8_t *plain, size_t plain_size,
                           uint8_t *out, size_t capacity, size_t *size)
{
    if (z->compressor == NULL)
        z->compressor = ZSTD_createCCtx();
    if (z->compressor == NULL)
        return WV_ERR_NO_MEMORY;
    *size = ZSTD_compressCCtx(z->compressor, out, capacity, plain, plain_size, level);
    if (!ZSTD_isError(*size))
        return WV_OK;
    return ZSTD_getErrorCode(*size) == ZSTD_error_dstSize_tooSmall ? WV_ERR_NO_SPACE
                                                                   : WV_ERR_NO_MEMORY;
}

wv_status wv_zstd_check(const uint8_t *frames, size_t size, size_t plain_size)
{
    WV_REQUIRE(plain_size <= (uint64_t)size * COMPRESSION_RATIO_MAX);
    while (size != 0) {
        /* libzstd would also take skippable frames, and those of its own old formats. */
        WV_REQUIRE(size >= sizeof(uint32_t) && wv_load32_le(frames) == ZSTD_MAGICNUMBER);
        size_t frame_size = ZSTD_findFrameCompressedSize(frames, size);
        unsigned long long content_size = ZSTD_getFrameContentSize(frames, size);
        WV_REQUIRE(!ZSTD_isError(frame_size) && content_size <= plain_size);
        frames += frame_size;
        size -= frame_size;
        plain_size -= (size_t)content_size;
    }
    return plain_size == 0 ? WV_OK : WV_ERR_CORRUPT;
}

wv_status wv_zstd_decompress(struct wv_zstd *z, const uint8_t *frames, size_t size, uint8_t *plain,
                             size_t plain_size)
{
    if (z->decompressor == NULL)
        z->decompressor = ZSTD_createDCtx();
    if (z->decompressor == NULL)
        return WV_ERR_NO_MEMORY;
    WV_REQUIRE(ZSTD_decompressDCtx(z->decompressor, plain, plain_size, frames, size) == plain_size);
    return WV_OK;
}

#else

void wv_zstd_free(struct wv_zstd *z) { (void)z; }

wv_status wv_zstd_compress(struct wv_zstd *z, int level, const uint8_t *plain, size_t plain_size,
                           uint8_t *out, size_t capacity, size_t *size)
{
    (void)z, (void)level, (void)plain, (void)plain_size, (void)out, (void)capacity, (void)size;
    return WV_ERR_UNSUPPORTED;
}

wv_status wv_zstd_check(const uint8_t *frames, size_t size, size_t plain_size)
{
    (void)frames, (void)size, (void)plain_size;
    return WV_ERR_UNSUPPORTED;
}

wv_status wv_zstd_decompress(struct wv_zstd *z, const uint8_t *frames, size_t size, uint8_t *plain,
                             size_t plain_size)
{
    (void)z, (void)plain;
    return wv_zstd_check(frames, size, plain_size);
}

#endif

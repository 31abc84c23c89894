#include "compression.h"
#include "buffer.h"
#include "paths.h"
#include "report.h"

#include <limits.h>

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#define GZIP_WINDOW (16 + MAX_WBITS) /* zlib's way to ask for the gzip wrapper */
#define GZIP_MEMORY_LEVEL 8          /* zlib's default */

struct codec {
    compression kind;
    bool is_compressor;
    bool is_between; /* the last member or frame has ended */
    z_stream gzip;
    ZSTD_CCtx *zstd_compressor;
    ZSTD_DCtx *zstd_decompressor;
    char fault[128];
};

/* ---- Which one ---- */

/* pzstd begins its files with such a frame. */
static bool is_skippable_frame(const char *bytes, size_t size)
{
    return size >= 4 && (bytes[0] & 0xF0) == 0x50 && memcmp(bytes + 1, "\x2A\x4D\x18", 3) == 0;
}

size_t compression_mark_size(const char *bytes, size_t size)
{
    return is_skippable_frame(bytes, size) ? 8 : 4;
}

compression compression_of_bytes(const char *bytes, size_t size)
{
    if (size >= 3 && memcmp(bytes, "\x1F\x8B\x08", 3) == 0)
        return GZIP;
    if (size >= 4 && memcmp(bytes, "\x28\xB5\x2F\xFD", 4) == 0)
        return ZSTD;
    /* The mark alone is also four ints of MessagePack, so the frame must be short too. */
    return size >= 8 && is_skippable_frame(bytes, size) && bytes[6] == 0 && bytes[7] == 0 ? ZSTD
                                                                                          : PLAIN;
}

const char *unread_compression(const char *bytes, size_t size)
{
    static const char *const marks[][2] = {{"\xFD\x37\x7A\x58", "xz"},
                                           {"BZh", "bzip2"},
                                           {"PK\x03\x04", "zip"},
                                           {"\x04\x22\x4D\x18", "lz4"}};
    for (size_t i = 0; size >= 4 && i < sizeof marks / sizeof *marks; i++) {
        if (memcmp(bytes, marks[i][0], strlen(marks[i][0])) == 0)
            return marks[i][1];
    }
    return NULL;
}

static compression compression_of_ending(const char *path)
{
    return has_ending(path, ".gz", "") ? GZIP : has_ending(path, ".zst", "") ? ZSTD : PLAIN;
}

compression compression_of_name(const char *path)
{
    char target[PATH_MAX];
    compression kind = compression_of_ending(path);
    /* What a shell has redirected gets the bytes as they are, under any name. */
    if (kind != PLAIN || descriptor_named(path, 0) >= 0 || realpath(path, target) == NULL)
        return kind;
    return compression_of_ending(target);
}

/* ---- Both ways ---- */

static codec *codec_new(compression kind, bool is_compressor)
{
    codec *c = allocate(1, sizeof *c);
    c->kind = kind;
    c->is_compressor = is_compressor;
    return c;
}

static void require_memory(bool has_it) { require(has_it ? WV_OK : WV_ERR_NO_MEMORY); }

void codec_free(codec *c)
{
    if (c == NULL)
        return;
    if (c->kind == GZIP)
        (c->is_compressor ? deflateEnd : inflateEnd)(&c->gzip);
    ZSTD_freeCCtx(c->zstd_compressor);
    ZSTD_freeDCtx(c->zstd_decompressor);
    free(c);
}

static void move_on(flow *f, size_t used, size_t made)
{
    f->in += used;
    f->in_size -= used;
    f->out += made;
    f->out_size -= made;
}

static int gzip_step(codec *c, flow *f)
{
    z_stream *z = &c->gzip;
    z->next_in = (const Bytef *)f->in;
    z->avail_in = f->in_size < UINT_MAX ? (uInt)f->in_size : UINT_MAX;
    z->next_out = (Bytef *)f->out;
    z->avail_out = f->out_size < UINT_MAX ? (uInt)f->out_size : UINT_MAX;
    int code =
        c->is_compressor ? deflate(z, f->is_last ? Z_FINISH : Z_NO_FLUSH) : inflate(z, Z_NO_FLUSH);
    require_memory(code != Z_MEM_ERROR);
    move_on(f, (size_t)((const char *)z->next_in - f->in), (size_t)((char *)z->next_out - f->out));
    return code;
}

/* Gives 0 at the end of a frame, or else a number for ZSTD_isError. */
static size_t zstd_step(codec *c, flow *f)
{
    ZSTD_inBuffer in = {f->in, f->in_size, 0};
    ZSTD_outBuffer out = {f->out, f->out_size, 0};
    size_t code = c->is_compressor ? ZSTD_compressStream2(c->zstd_compressor, &out, &in,
                                                          f->is_last ? ZSTD_e_end : ZSTD_e_continue)
                                   : ZSTD_decompressStream(c->zstd_decompressor, &out, &in);
    move_on(f, in.pos, out.pos);
    return code;
}

/* ---- Compressing ---- */

codec *compressor_new(compression kind)
{
    codec *c = codec_new(kind, true);
    if (kind == GZIP) {
        require_memory(deflateInit2(&c->gzip, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW,
                                    GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) == Z_OK);
    } else {
        require_memory((c->zstd_compressor = ZSTD_createCCtx()) != NULL);
        ZSTD_CCtx_setParameter(c->zstd_compressor, ZSTD_c_checksumFlag, 1);
    }
    return c;
}

bool compress_step(codec *c, flow *f)
{
    if (c->kind == GZIP)
        return gzip_step(c, f) == Z_STREAM_END;
    size_t code = zstd_step(c, f);
    if (ZSTD_isError(code))
        FAIL("zstd: %s", ZSTD_getErrorName(code));
    return f->is_last && code == 0;
}

/* ---- Decompressing ---- */

codec *decompressor_new(compression kind)
{
    codec *c = codec_new(kind, false);
    if (kind == GZIP) {
        require_memory(inflateInit2(&c->gzip, GZIP_WINDOW) == Z_OK);
    } else {
        require_memory((c->zstd_decompressor = ZSTD_createDCtx()) != NULL);
        /* Large dumps are often made with `zstd --long`. */
        ZSTD_DCtx_setParameter(c->zstd_decompressor, ZSTD_d_windowLogMax,
                               ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    return c;
}

/* Returns NULL, or the library's reason. */
static const char *decompress_some(codec *c, flow *f)
{
    if (c->kind == ZSTD) {
        size_t code = zstd_step(c, f);
        c->is_between = code == 0;
        return ZSTD_isError(code) ? ZSTD_getErrorName(code) : NULL;
    }
    if (c->is_between && *f->in == 0) { /* padding, which gzip itself ignores too */
        move_on(f, 1, 0);
        return NULL;
    }
    if (c->is_between)
        inflateReset(&c->gzip);
    int code = gzip_step(c, f);
    c->is_between = code == Z_STREAM_END;
    if (code == Z_OK || code == Z_STREAM_END || code == Z_BUF_ERROR)
        return NULL;
    return c->gzip.msg != NULL ? c->gzip.msg : zError(code);
}

const char *decompress_step(codec *c, flow *f)
{
    const char *name = c->kind == GZIP ? "gzip" : "zstd";
    const char *start = f->out;
    do {
        const char *reason = c->is_between && f->in_size == 0 ? NULL : decompress_some(c, f);
        if (reason != NULL) {
            snprintf(c->fault, sizeof c->fault, "the %s data is damaged: %s", name, reason);
            return c->fault;
        }
    } while (f->out == start && f->in_size != 0);
    if (f->out != start || !f->is_last || c->is_between)
        return NULL;
    snprintf(c->fault, sizeof c->fault, "the %s data is cut off", name);
    return c->fault;
}

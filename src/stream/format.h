/* The numbers of docs/format.md, and the framing around a block's column. */
#ifndef WV_STREAM_FORMAT_H
#define WV_STREAM_FORMAT_H

#include "columns/group.h"
#include "heap/flat.h"
#include "heap/values.h"

#include <wvcodec/stream.h>

/* ---- Columns ---- */

enum wv_coding {
    WV_CODING_SINGLETONS = 0,
    WV_CODING_INTS = 1,
    WV_CODING_WORDS = 2,
    WV_CODING_DOUBLES = 3,
    WV_CODING_SCALED = 4,
    WV_CODING_STRINGS = 5,
    WV_CODING_SYMBOLS = 6,
    WV_CODING_BIGINTS = 7,
    WV_CODING_OVERFLOW = 8,
    WV_CODING_EXTENSIONS = 9,
    WV_CODING_ARRAYS = 10,
    WV_CODING_TUPLES = 11,
    WV_CODING_RECORDS = 12,
    WV_CODING_MAPS = 13,
    WV_CODING_DICTIONARY = 14,
    WV_CODING_MIXED = 15,
    /* 16 to 20 are the byte strings again, with their bytes apart from their lengths. */
    WV_CODING_COUNTS = 21,
    WV_CODING_DOUBLE_PLANES = 22,
    WV_CODING_REFERENCE = 23,
    WV_CODING_ENDED_STRINGS = 24,
    WV_CODING_STRING_PLANES = 25,
    WV_CODING_END = 26
};

#define WV_CODING_APART (16 - WV_CODING_STRINGS)
#define WV_CODING_SET(coding) (UINT32_C(1) << (coding))

/* A tag, with all forms of byte strings as the first. */
WV_INLINE unsigned wv_plain_coding(unsigned coding)
{
    if (coding > WV_CODING_REFERENCE)
        return WV_CODING_STRINGS;
    return coding > WV_CODING_MIXED && coding < WV_CODING_COUNTS ? coding - WV_CODING_APART
                                                                 : coding;
}

/* What the counts of a column stand for, by its first byte. */
#define WV_COUNT_MEANINGS                                               \
    {WV_KIND_INT,         WV_KIND_INSTANT,     WV_KIND_LOCAL_TIMESTAMP, \
     WV_KIND_TIME_OF_DAY, WV_KIND_DURATION_NS, WV_KIND_DATE}

#define WV_MIXED_PARTS_MAX 25
#define WV_PREFIX_MAX 255 /* bytes that a byte string may share with the one before */
#define WV_STRING_PLANES_MAX 255
#define WV_VARINT_MAX 7      /* bytes */
#define WV_EXCEPTION_BYTES 9 /* of a scaled double: its place in the run, and its bits */

/* Adds some strings to `changes`, whose sum up to k is then the size of plane k. */
WV_INLINE void wv_count_planes(const uint64_t *lengths, const uint64_t *prefixes, size_t n,
                               uint32_t changes[WV_STRING_PLANES_MAX + 1])
{
    for (size_t i = 0; i < n; i++) {
        changes[prefixes[i]]++;
        changes[lengths[i]]--;
    }
}

/* Integers go in runs, each with a byte that holds its width and these flags. */
#define WV_RUN ((size_t)256)
_Static_assert(WV_RUN <= WV_PACK_MAX, "a run is packed by one call");
enum { WV_RUN_WIDTH = 0x3F, WV_RUN_DELTA = 0x40, WV_RUN_NEW_BASE = 0x80 };

/* A width beyond WV_PACK_WIDTH_MAX, by up to this much, is a number of planes. */
#define WV_PLANES_MAX (WV_PACK_WIDTH_MAX / 8)

/* What one run of a sequence passes to the next. It starts as all zero. */
struct wv_sequence {
    uint64_t bases[2]; /* of the last plain run, and of the last delta run */
    uint64_t last;
    bool begun;

    /* For reading planes: the next byte of the lowest, and how far apart they lie. */
    bool is_delta;
    unsigned plane_count;
    const uint8_t *planes;
    size_t stride;
};

/* Every value but a tuple costs a byte for each run, and tuples are fewer than their items. */
#define WV_VALUES_PER_BYTE_MAX (2 * WV_RUN)

/* ---- Framing ---- */

#define WV_FORMAT 2 /* the version that is written */
/* The version byte of each stream but the first in one write to a file. It tells the rest of an
 * unfinished append from a stream that another program put behind it. */
#define WV_FORMAT_CONTINUED (0x80 | WV_FORMAT)
#define WV_MARK_SIZE 4
#define WV_PREAMBLE_SIZE 5 /* the mark and the version */
#define WV_CHECK_SIZE 4
#define WV_HEADER_MAX 17 /* of a block */
#define WV_END_SIZE 5
#define WV_TRAILER_SIZE 21
#define WV_PAYLOAD_HEAD_SIZE 5 /* of a block in sections */
#define WV_SECTION_HEAD_SIZE 8
#define WV_SECTION_EXTRA (WV_SECTION_HEAD_SIZE + WV_CHECK_SIZE)

#define WV_MARK "\x89WVS"
/* An append carries this in place of its mark until all of it is on the disk. */
#define WV_PENDING_MARK "\xC1\xB4\x9D\xE8"

/* What a block holds. All but the first are notes. */
enum wv_role { WV_ROLE_VALUES, WV_ROLE_DECLARATION, WV_ROLE_SUMMARY, WV_ROLE_INDEX };

/* A block's header, or with a count of 0 the end marker. */
struct wv_header {
    uint32_t count;   /* top-level values */
    uint32_t nested;  /* all other values */
    uint32_t payload; /* its bytes */
    enum wv_role role;
    bool has_sections;
    bool has_items; /* an end marker or a summary says that the rows are the one array's items */
    uint32_t link;  /* the seed for this header's check, and for those of its sections */
    size_t size;    /* bytes of this header */
    uint64_t seed;  /* for the payload's check */
};

/* What the last end marker of a write to a file adds: where in the file the write began, and where
 * the marker itself was put. */
struct wv_trailer {
    uint64_t start, offset;
};

WV_INLINE uint64_t wv_block_size(const struct wv_header *header)
{
    return header->size + (header->count != 0 ? (uint64_t)header->payload + WV_CHECK_SIZE : 0);
}

WV_INLINE uint64_t wv_block_values(const struct wv_header *header)
{
    return (uint64_t)header->count + header->nested;
}

WV_INLINE bool wv_block_is_one_array(const uint8_t *block, const struct wv_header *header)
{
    uint8_t tag = block[header->size];
    return header->count == 1 && (tag == WV_CODING_ARRAYS || tag == WV_CODING_TUPLES);
}

WV_INLINE uint32_t wv_preamble_link(uint8_t version)
{
    return wv_load32_le(WV_MARK) >> 8 | (uint32_t)version << 24;
}

/* Each header's checksum is seeded by the four bytes before it, its `link`. These writers return
 * the link for what comes next. */
uint32_t wv_preamble_write(uint8_t *out, uint8_t version);
/* Frames the payload at block + WV_HEADER_MAX, which may move down. */
uint32_t wv_block_seal(uint8_t *block, struct wv_header *header, uint32_t link);
/* Writes an end marker, which is a trailer unless that is NULL, and returns its size. */
size_t wv_end_write(uint8_t *out, uint32_t link, bool has_items, const struct wv_trailer *trailer);

/* The check that belongs after a section's `size` bytes. */
uint32_t wv_section_check(const uint8_t *section, size_t size, uint32_t link);

wv_status wv_preamble_read(const uint8_t *in, size_t size);
/* The size of the header that begins with this byte, or 0 if none does. */
size_t wv_header_size(uint8_t first);
bool wv_header_is_block(uint8_t first);
bool wv_header_has_items(uint8_t first);
wv_status wv_header_read(const uint8_t *in, size_t size, uint32_t link, struct wv_header *out);
/* For a header of WV_TRAILER_SIZE that has been read. */
struct wv_trailer wv_trailer_read(const uint8_t *in);
/* The header at `offset` in a whole stream, whose block is all there; 0 means the first. */
wv_status wv_header_at(const uint8_t *stream, size_t size, size_t *offset, struct wv_header *out);

/* A walk over the headers of streams that are all there. */
struct wv_framing {
    const uint8_t *src;
    size_t size;
    size_t offset;     /* of the header at hand, or of a fault; 0 at first */
    const char *cause; /* of that fault */
};

/* Reads the header at f->offset. It passes every end marker but the last, and moves on to the next
 * stream's first header. */
wv_status wv_framing_read(struct wv_framing *f, struct wv_header *out);

enum wv_expected { WV_EXPECT_PREAMBLE, WV_EXPECT_HEADER, WV_EXPECT_COLUMN, WV_EXPECT_NOTHING };
/* Says why these bytes are not what was expected. */
const char *wv_framing_fault(enum wv_expected expected, wv_status status, const uint8_t *in,
                             size_t size);

/* The check that belongs after the payload. */
uint32_t wv_block_check(const uint8_t *block, const struct wv_header *header);

WV_INLINE bool wv_block_is_intact(const uint8_t *block, const struct wv_header *header)
{
    return wv_block_check(block, header) == wv_load32_le(block + header->size + header->payload);
}

#define WV_BLOCK_DAMAGED "the block is damaged; its checksum is wrong"
#define WV_BLOCK_NOT_VALUES "the block holds something that is not a value"

#endif

/* Columns of byte strings: strings, symbols, BigInts, overflow values and extensions. */
#include "base/utf8.h"
#include "kernels/bitmap.h"
#include "kernels/strings.h"
#include "stream/reader.h"

/* Strings are copied in pieces of this size where there is room, and not byte for byte. */
#define READ_PIECE 32
_Static_assert(2 * READ_PIECE <= WV_TEXT_SLACK, "a prefix and the rest each take a piece");

/* ---- Values from bytes ---- */

/* These two replace the lengths in `run` by the values whose bytes lie end to end. */

static wv_status read_texts(wv_heap *heap, bool symbols, const uint8_t *bytes, const uint8_t *end,
                            size_t n, WValue *run)
{
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)run[i];
        if (length <= WV_INLINE_STRING_MAX && end - bytes >= 8)
            run[i] = wv_string_from_word(wv_load64_le(bytes), length) |
                     (symbols ? WV_STRING_SYMBOL_ : 0);
        else if (symbols)
            WV_TRY(wv_make_symbol(heap, (const char *)bytes, length, &run[i]));
        else
            WV_TRY(wv_intern_string(heap, (const char *)bytes, length, &run[i]));
        bytes += length;
    }
    return WV_OK;
}

static wv_status read_objects(wv_heap *heap, unsigned tag, const uint8_t *bytes, size_t n,
                              WValue *run)
{
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)run[i];
        WV_TRY((tag == WV_CODING_BIGINTS ? wv_make_flat_bigint
                : tag == WV_CODING_OVERFLOW
                    ? wv_make_flat_overflow
                    : wv_make_flat_extension)(heap, bytes, length, &run[i]));
        bytes += length;
    }
    return WV_OK;
}

/* ---- Runs of byte strings ---- */

/* A column that is being read. In its first form, the three readers are one. */
struct read_strings {
    unsigned coding;
    struct wv_reader *from[3]; /* of the lengths, the prefixes and the bytes */
    struct wv_reader apart[3];
    struct wv_sequence sequences[2];
    const uint8_t *end;                          /* as far as pieces may be copied from */
    const uint8_t *planes[WV_STRING_PLANES_MAX]; /* the next byte of each */

    /* The run at hand. */
    uint64_t total, shared;
    struct wv_view own; /* as many stored bytes as it has */
    uint64_t prefixes[WV_RUN];
};

/* In the other forms, this passes over the whole column. */
static wv_status read_strings_begin(struct wv_reader *r, const struct wv_column *c,
                                    struct read_strings *s)
{
    bool is_apart = c->stored.coding > WV_CODING_MIXED;
    uint64_t size = 0;
    s->coding = c->stored.coding;
    s->end = r->end;
    s->sequences[0] = s->sequences[1] = (struct wv_sequence){0};
    for (size_t k = 0; k < 3; k++)
        s->from[k] = is_apart ? &s->apart[k] : r;
    if (!is_apart)
        return WV_OK;
    for (size_t k = s->coding == WV_CODING_ENDED_STRINGS; k < 2; k++) {
        s->apart[k] = *r;
        WV_TRY(wv_begin_sequence(&s->apart[k], &s->sequences[k], c->n));
        WV_TRY(wv_skip_sequence(r, c->n));
    }
    WV_TRY(wv_read_varint(r, &size));
    WV_TRY(wv_read_raw(r, size, &s->apart[2].at));
    s->apart[2].end = r->at;
    return WV_OK;
}

/* Gives the lengths of the next `n` strings, from their prefixes and the zeros that end them. */
static WV_NOINLINE wv_status read_strings_ends(const struct read_strings *s, size_t n,
                                               uint64_t *lengths)
{
    const struct wv_bitmap_kernels *kernels = wv_bitmap_kernels();
    const struct wv_reader *r = s->from[2];
    size_t left = (size_t)(r->end - r->at);
    size_t start = 0;
    for (size_t at = 0, i = 0; i < n;) {
        uint8_t bits[128] = {0};
        size_t size = wv_min_size(left - at, 8 * sizeof bits);
        WV_REQUIRE(size != 0);
        (void)kernels->match_bytes(r->at + at, size, 0, bits, 0);
        for (size_t first = 0; first < size; first += 64) {
            for (uint64_t ends = wv_load64_le(bits + first / 8); ends != 0 && i < n;
                 ends &= ends - 1) {
                size_t end = at + first + (size_t)__builtin_ctzll(ends);
                lengths[i] = s->prefixes[i] + (end - start);
                start = end + 1;
                i++;
            }
        }
        at += size;
    }
    return WV_OK;
}

static wv_status read_strings_run(struct read_strings *s, size_t n, uint64_t *lengths)
{
    bool has_ends = s->coding == WV_CODING_ENDED_STRINGS;
    uint64_t total = 0;
    uint64_t shared = 0;
    if (!has_ends)
        WV_TRY(wv_read_run(s->from[0], &s->sequences[0], n, 0, lengths));
    /* The first prefix is 0, so if they are constant then all are. */
    bool is_constant = wv_next_run_is_constant(s->from[1], &s->sequences[1]);
    size_t distinct = is_constant && s->coding < WV_CODING_ENDED_STRINGS ? 1 : n;
    WV_TRY(wv_read_run(s->from[1], &s->sequences[1], distinct, 0, s->prefixes));
    if (has_ends)
        WV_TRY(read_strings_ends(s, n, lengths));
    for (size_t i = 0; i < n; i++)
        total += lengths[i];
    uint64_t excess = s->prefixes[0] != 0 ? UINT64_MAX : 0; /* its top bit tells */
    for (size_t i = 1; i < distinct; i++) {
        uint64_t prefix = s->prefixes[i];
        excess |= (WV_PREFIX_MAX - prefix) | (lengths[i - 1] - prefix) | (lengths[i] - prefix);
        shared += prefix;
    }
    WV_REQUIRE(excess >> 63 == 0);
    uint64_t size = total - shared + (has_ends ? n : 0);
    s->total = total;
    s->shared = shared;
    s->own.size = (size_t)size;
    return wv_read_raw(s->from[2], size, &s->own.bytes);
}

/* Finds where each plane begins. That takes all the lengths, so the column must then begin again.
 */
static WV_NOINLINE wv_status read_strings_find_planes(struct read_strings *s, size_t n,
                                                      uint64_t *lengths)
{
    uint32_t changes[WV_STRING_PLANES_MAX + 1] = {0};
    const uint8_t *plane = s->from[2]->at;
    uint32_t size = 0;
    for (size_t i = 0; i < n; i += WV_RUN) {
        size_t count = wv_min_size(n - i, WV_RUN);
        WV_TRY(read_strings_run(s, count, lengths));
        struct wv_range range = s->from[0]->kernels->range(lengths, count);
        WV_REQUIRE(range.min >= 0 && range.max <= WV_STRING_PLANES_MAX);
        wv_count_planes(lengths, s->prefixes, count, changes);
    }
    for (size_t k = 0; k < WV_STRING_PLANES_MAX; k++) {
        s->planes[k] = plane;
        plane += size += changes[k];
    }
    return WV_OK;
}

/* ---- A run's strings, end to end ---- */

WV_INLINE void read_prefix(uint8_t *out, const uint8_t *before, size_t prefix)
{
    uint8_t piece[READ_PIECE]; /* the two may overlap */
    if (prefix <= READ_PIECE)
        memcpy(out, memcpy(piece, before, READ_PIECE), READ_PIECE);
    else
        wv_copy_bytes(out, before, prefix);
}

/* Puts each string's prefix, from the one before, in front of its own bytes. */
WV_INLINE void read_expand(const struct read_strings *s, const uint64_t *lengths, size_t n,
                           bool has_prefixes, uint8_t *out)
{
    const uint8_t *own = s->own.bytes;
    const uint8_t *end = s->end;
    const uint8_t *before = out;
    size_t gap = s->coding == WV_CODING_ENDED_STRINGS;
    for (size_t i = 0; i < n; i++) {
        size_t prefix = has_prefixes ? (size_t)s->prefixes[i] : 0;
        size_t rest = (size_t)lengths[i] - prefix;
        if (has_prefixes)
            read_prefix(out, before, prefix);
        if (rest <= READ_PIECE && end - own >= READ_PIECE)
            memcpy(out + prefix, own, READ_PIECE);
        else
            wv_copy_bytes(out + prefix, own, rest);
        own += rest + gap;
        before = out;
        out += prefix + rest;
    }
}

static void read_weave(struct read_strings *s, const uint64_t *lengths, size_t n, uint8_t *out)
{
    uint8_t string[WV_STRING_PLANES_MAX + READ_PIECE] = {0}; /* it keeps the prefix for the next */
    for (size_t i = 0; i < n; i++) {
        size_t length = (size_t)lengths[i];
        for (size_t k = (size_t)s->prefixes[i]; k < length; k++)
            string[k] = *s->planes[k]++;
        if (length <= READ_PIECE)
            memcpy(out, string, READ_PIECE);
        else
            wv_copy_bytes(out, string, length);
        out += length;
    }
}

/* Do the run's strings lie end to end as they are stored? */
static bool read_run_is_whole(const struct read_strings *s)
{
    return s->shared == 0 && s->coding < WV_CODING_ENDED_STRINGS;
}

static void read_run_as_text(struct read_strings *s, const uint64_t *lengths, size_t n,
                             uint8_t *out)
{
    if (read_run_is_whole(s))
        memcpy(out, s->own.bytes, s->own.size);
    else if (s->coding == WV_CODING_STRING_PLANES)
        read_weave(s, lengths, n, out);
    else if (s->shared != 0)
        read_expand(s, lengths, n, true, out);
    else
        read_expand(s, lengths, n, false, out);
}

/* ---- A run in each form that is asked for ---- */

static wv_status read_run_as_words(const struct wv_column *c, struct read_strings *s, size_t first,
                                   size_t n, WValue *out)
{
    struct wv_scratch *scratch = c->tree->split.scratch;
    struct wv_scratch_mark mark = scratch->top;
    unsigned tag = wv_plain_coding(c->stored.coding);
    bool is_text = tag <= WV_CODING_SYMBOLS;
    uint64_t runs_left = (c->n - first - 1) / WV_RUN + 1;
    uint64_t objects = 0;
    for (size_t i = 0; i < n; i++)
        objects += !is_text || out[i] > WV_INLINE_STRING_MAX;
    WV_TRY(wv_tree_pay(c->tree, objects, s->total));
    /* Without a dictionary, most strings differ. The runs to come are taken to be like this one. */
    if (is_text && n > WV_TINY &&
        s->total <= objects * WV_SLAB_STRING_MAX + n * WV_INLINE_STRING_MAX &&
        objects * runs_left <= scratch->meter.left / WV_OBJECT_COST)
        WV_TRY(wv_heap_expect_strings(c->tree->heap, (size_t)(objects * runs_left)));
    const uint8_t *bytes = s->own.bytes;
    const uint8_t *end = s->end;
    if (!read_run_is_whole(s)) {
        uint8_t *whole = NULL;
        WV_TAKE(scratch, whole, s->total + WV_TEXT_SLACK);
        memset(whole + s->total, 0, WV_TEXT_SLACK);
        read_run_as_text(s, out, n, whole);
        bytes = whole;
        end = whole + s->total + WV_TEXT_SLACK;
    }
    WV_TRY(is_text ? read_texts(c->tree->heap, tag == WV_CODING_SYMBOLS, bytes, end, n, out)
                   : read_objects(c->tree->heap, tag, bytes, n, out));
    wv_scratch_restore(scratch, mark);
    return WV_OK;
}

static void read_run_as_offsets(struct wv_column *c, const struct read_strings *s,
                                const uint64_t *lengths, size_t n, uint64_t *offsets)
{
    uint64_t end = offsets[0];
    for (size_t i = 0; i < n; i++)
        offsets[i + 1] = end += lengths[i];
    c->is_utf8 = c->is_utf8 && wv_is_ascii(s->own.bytes, s->own.size);
}

/* ---- The column ---- */

wv_status wv_read_byte_strings(struct wv_reader *r, struct wv_column *c, enum wv_decoding what,
                               void *out)
{
    struct read_strings s;
    uint64_t run[WV_RUN];
    uint64_t *words = out;
    if (c->stored.coding == WV_CODING_STRING_PLANES && what != WV_DECODE_OFFSETS) {
        struct wv_reader ahead = *r;
        WV_TRY(read_strings_begin(&ahead, c, &s));
        WV_TRY(read_strings_find_planes(&s, c->n, run));
    }
    WV_TRY(read_strings_begin(r, c, &s));
    if (what == WV_DECODE_OFFSETS) {
        words[0] = 0;
        c->is_utf8 = true;
    }
    for (size_t i = 0; i < c->n; i += WV_RUN) {
        size_t count = wv_min_size(c->n - i, WV_RUN);
        WV_TRY(read_strings_run(&s, count, what == WV_DECODE_WORDS ? words + i : run));
        if (what == WV_DECODE_WORDS)
            WV_TRY(read_run_as_words(c, &s, i, count, words + i));
        else if (what == WV_DECODE_OFFSETS)
            read_run_as_offsets(c, &s, run, count, words + i);
        else
            read_run_as_text(&s, run, count, (uint8_t *)out + c->offsets[i]);
    }
    return s.from[2] == r || s.apart[2].at == s.apart[2].end ? WV_OK : WV_ERR_CORRUPT;
}

wv_status wv_skip_byte_strings(struct wv_reader *r, const struct wv_column *c)
{
    struct read_strings s;
    uint64_t run[WV_RUN];
    WV_TRY(read_strings_begin(r, c, &s));
    for (size_t i = 0; s.from[2] == r && i < c->n; i += WV_RUN)
        WV_TRY(read_strings_run(&s, wv_min_size(c->n - i, WV_RUN), run));
    return WV_OK;
}

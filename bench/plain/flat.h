/* Loops without branches, which compilers can vectorise and no input can mispredict. */
#ifndef BENCH_PLAIN_FLAT_H
#define BENCH_PLAIN_FLAT_H

#include "job.h"

#define FLAT_CHUNK 128

/* Defines a loop around `attempt(x, &y)`, which converts x and returns 0, or says that it cannot. A
 * chunk is checked whole and then converted. If any attempt fails, the chunk goes to `careful`. */
#define FLAT_LOOP(name, from, to, attempt, careful)                                \
    static inline size_t name(const bench_job *job)                                \
    {                                                                              \
        typedef to output;                                                         \
        for (size_t i = 0, n = job->n; i < n; i += FLAT_CHUNK) {                   \
            size_t count = n - i < FLAT_CHUNK ? n - i : FLAT_CHUNK;                \
            const from *in = (const from *)job->in + i;                            \
            output *out = (output *)job->out + i;                                  \
            uint64_t trouble = 0;                                                  \
            uint64_t y = 0;                                                        \
            for (size_t k = 0; k < count; k++)                                     \
                trouble |= attempt(in[k], &y);                                     \
            if (trouble != 0) {                                                    \
                size_t done = careful(&(bench_job){in, count, out, job->context}); \
                if (done < count)                                                  \
                    return i + done;                                               \
                continue;                                                          \
            }                                                                      \
            for (size_t k = 0; k < count; k++) {                                   \
                (void)attempt(in[k], &y);                                          \
                out[k] = (output)y;                                                \
            }                                                                      \
        }                                                                          \
        return job->n;                                                             \
    }

/* The plain loop `name`, without branches. */
#define PLAIN_FLAT(name, from, to, attempt) \
    PLAIN_FLAT_OR(name, from, to, attempt, PLAIN_NAME(name, PLAIN_BUILD))
#define PLAIN_FLAT_OR(name, from, to, attempt, careful) \
    FLAT_LOOP(flat_##name, from, to, attempt, careful)  \
    PLAIN(name##_flat) { return flat_##name(job); }

static inline uint64_t mask_if(bool condition) { return 0 - (uint64_t)condition; }

static inline uint64_t choose(bool condition, uint64_t a, uint64_t b)
{
    return (a & mask_if(condition)) | (b & ~mask_if(condition));
}

/* Attempts on a signed field of a word that is otherwise `tag`. */
static inline uint64_t put_field(uint64_t tag, uint64_t field, uint64_t x, uint64_t *y)
{
    *y = tag | (x * WV_ONE_(field) & field);
    return (x + WV_HALF_(field)) & ~WV_MAX_(field);
}

static inline uint64_t get_field(uint64_t tag, uint64_t field, uint64_t x, uint64_t *y)
{
    *y = (((x & field) / WV_ONE_(field)) ^ WV_HALF_(field)) - WV_HALF_(field);
    return (x & ~field) ^ tag;
}

/* Defines put_<name> and get_<name>. */
#define FLAT_FIELD(name, tag, field)                           \
    static inline uint64_t put_##name(uint64_t x, uint64_t *y) \
    {                                                          \
        return put_field(tag, field, x, y);                    \
    }                                                          \
    static inline uint64_t get_##name(uint64_t x, uint64_t *y) \
    {                                                          \
        return get_field(tag, field, x, y);                    \
    }

FLAT_FIELD(int, WV_TAG_INT_, WV_PAYLOAD_)
FLAT_FIELD(instant, WV_TAG_INSTANT_, WV_PAYLOAD_)

static inline uint64_t put_double(uint64_t x, uint64_t *y)
{
    *y = wv_box_double_bits_(x);
    return 0;
}

static inline uint64_t get_double(uint64_t x, uint64_t *y)
{
    *y = x - WV_DOUBLE_BIAS_;
    return !wv_is_double(x);
}

/* A row of this table is a tag with its subtype, from FFF8 up to 0000, and then any double. A
 * column is a word below 16, or else its lowest bit. */
enum { TAG_ROWS = 73, LOW_COLUMNS = 18 };
static uint8_t type_table[TAG_ROWS][32];

__attribute__((constructor)) static void fill_type_table(void)
{
    for (uint64_t row = 0; row < TAG_ROWS; row++) {
        for (uint64_t low = 0; low < LOW_COLUMNS; low++)
            type_table[row][low] = (uint8_t)wv_type_of((row - 64) << 45 | low);
    }
}

static inline uint8_t type_by_table(WValue v)
{
    uint64_t row = (v + (UINT64_C(64) << 45)) >> 45;
    uint64_t low = 16 + (v & 1);
    return type_table[row < TAG_ROWS - 1 ? row : TAG_ROWS - 1][v < low ? v : low];
}

/* Is it a finite double, an int, an instant, or a valid singleton, object or string? */
static inline bool is_plainly_valid(WValue v)
{
    uint64_t tag = v >> 48;
    uint64_t nibble = v & WV_SUBTAG_;
    uint64_t upper = (v & WV_PAYLOAD_) >> 4;
    uint64_t mode = nibble >> 1;
    bool number =
        ((~(v - WV_DOUBLE_BIAS_) & WV_DOUBLE_EXPONENT_) != 0) | (tag >> 1 == WV_TAG_INT_ >> 49);
    bool untagged =
        (v <= WV_MEMO_MISS) | ((tag == 0) & (upper != 0) & (nibble - 1 >= WV_SUBTAG_STRUCT - 1));
    uint64_t bits = choose(mode == WV_STRING_MODE_SLAB_, 24, 8 * mode);
    bool string = (tag == WV_TAG_STRING_ >> 48) & (upper >> bits == 0) &
                  ((upper != 0) | (mode != WV_STRING_MODE_HEAP_));
    return number | untagged | string;
}

#endif

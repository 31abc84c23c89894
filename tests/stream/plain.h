/* What the parts of the second decoder share. */
#ifndef TESTS_STREAM_PLAIN_H
#define TESTS_STREAM_PLAIN_H

#include "plain_decoder.h"

#include <setjmp.h>
#include <stdlib.h>

typedef struct piece {
    struct piece *next;
    uint64_t words[];
} piece;

typedef struct plain {
    wv_heap *heap;
    const uint8_t *at, *end;
    wv_status at_the_end;           /* what running out of bytes means */
    const uint8_t *area, *area_end; /* what is left for the references of the section at hand */
    uint64_t link;                  /* the u32 before the block */
    uint64_t nested;
    int depth;
    uint32_t forms;
    piece *memory;
    wv_status status;
    jmp_buf failure;
} plain;

/* Where a column stands, which restricts its tag. */
enum { SHAREABLE = 1, IN_DICTIONARY = 2, IS_PART = 4, IS_SECTION = 8, MAY_BE_COUNTS = 16 };

static inline void expect_ok(plain *p, wv_status status)
{
    p->status = status;
    if (status != WV_OK)
        longjmp(p->failure, 1);
}

static inline void must(plain *p, bool rule) { expect_ok(p, rule ? WV_OK : WV_ERR_CORRUPT); }

static inline uint64_t *words(plain *p, uint64_t n)
{
    piece *made = calloc(1, sizeof *made + (size_t)n * sizeof(uint64_t));
    if (made == NULL)
        abort();
    made->next = p->memory;
    p->memory = made;
    return made->words;
}

static inline const uint8_t *bytes(plain *p, uint64_t n)
{
    expect_ok(p, n <= (uint64_t)(p->end - p->at) ? WV_OK : p->at_the_end);
    p->at += n;
    return p->at - n;
}

static inline uint64_t little(plain *p, int size)
{
    uint64_t x = 0;
    for (int i = 0; i < size; i++)
        x |= (uint64_t)*bytes(p, 1) << 8 * i;
    return x;
}

static inline uint64_t varint(plain *p)
{
    uint64_t x = 0;
    for (int i = 0;; i++) {
        must(p, i < 7);
        uint64_t byte = little(p, 1);
        x |= byte % 128 << 7 * i;
        if (byte < 128)
            return x;
    }
}

/* plain_leaves.c. A sequence that is not interleaved, of integers below `bound`. */
uint64_t *plain_sequence(plain *p, uint64_t n, uint64_t bound);
/* What follows the tag of a column that has no others inside it. */
void plain_leaves(plain *p, uint64_t tag, uint64_t n, WValue *out);

/* plain_columns.c */
WValue *plain_column(plain *p, uint64_t n, int place);

/* plain_decoder.c. The column of the next area, whose section has `size` bytes after `inner`. */
WValue *plain_area(plain *p, uint64_t inner, uint64_t size, uint64_t n, int place);

#endif

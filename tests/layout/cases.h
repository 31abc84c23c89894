/* The six conversions under one signature, and input for them. */
#ifndef TESTS_LAYOUT_CASES_H
#define TESTS_LAYOUT_CASES_H

#include "support/random.h"
#include "support/test.h"

#include <wvcodec/layout.h>

typedef enum call { IMPORT, UNBOX_DOUBLES, UNBOX_INTS, EXPORT, BOX_DOUBLES, BOX_INTS, CALLS } call;

typedef struct conversion {
    const wv_layout *layout;
    call call;
    wv_layout_options options;
} conversion;

typedef struct outcome {
    wv_status status;
    uint64_t word; /* 0 after a refusal */
} outcome;

static inline outcome gives(uint64_t word) { return (outcome){WV_OK, word}; }
static inline outcome refuses(wv_status status) { return (outcome){status, 0}; }

/* A cell of a file of vectors: a word in hexadecimal, or the name of a refusal. */
outcome outcome_of(const char *cell);

/* A built-in layout, or "quickjs", which is made from its description. */
const wv_layout *layout_named(const char *name);

static inline conversion conversion_of(const char *name, call which)
{
    return (conversion){.layout = layout_named(name), .call = which};
}

static inline bool is_ruby(const wv_layout *layout)
{
    return strncmp(wv_layout_name(layout), "cruby", 5) == 0;
}
static inline bool is_tungsten(const wv_layout *layout)
{
    return layout == layout_named("tungsten");
}
/* Do an int and the equal double count as one number? */
bool has_one_number_type(const wv_layout *layout);

size_t in_width(const conversion *c);
size_t out_width(const conversion *c);
uint64_t get_word(const void *array, size_t i, size_t width);
void set_word(void *array, size_t i, size_t width, uint64_t word);

wv_result convert(const conversion *c, const void *in, size_t n, void *out);
/* No backend has vector code for a single value, so this is the scalar answer. */
outcome convert_one(const conversion *c, uint64_t word);

void expect_outcome(const conversion *c, uint64_t word, outcome got, outcome wanted);

/* Checks the outcome of `word` in each lane of a vector block, among each sort of neighbour. */
void expect_in_every_lane(const conversion *c, uint64_t word, outcome wanted);

/* Runs of one sort of element broken by others, so that the kernels' short cuts are taken and left.
 * Many lie at the edge of what a layout holds. With `accepted`, none is refused. */
void fill_input(rng *r, const conversion *c, void *in, size_t n, bool accepted);

/* Converts the array, resuming after each refusal, and holds every element against convert_one. */
void expect_as_one_by_one(const conversion *c, const void *in, size_t n);

#endif

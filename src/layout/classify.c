/* The kinds of an array's words, and the rules that the NaN-boxing kernel goes by. kernels/kinds.h
 * explains those. */
#include "layout/nanbox.h"

static const uint64_t classify_parts[3] = {WV_KINDS_TAG, WV_KINDS_MIDDLE, WV_KINDS_LOW};

/* Where a word is in the table of one of its parts. */
static unsigned classify_place(uint64_t bits, size_t part)
{
    uint64_t field = classify_parts[part];
    if (field == WV_KINDS_TAG)
        return (unsigned)wv_get_(bits, field);
    uint64_t next = (uint64_t)wv_get_(bits + WV_ONE_(field), field);
    return next < WV_KINDS_OTHER_CLASS ? (unsigned)next : WV_KINDS_OTHER_CLASS;
}

/* Does the range have every word that is like `bits` above a part, and has that place in it? */
static bool classify_covers(struct wv_layout_span range, uint64_t bits, size_t part, unsigned place)
{
    uint64_t field = classify_parts[part];
    bool is_tag = field == WV_KINDS_TAG;
    uint64_t least = (is_tag ? place : place - UINT64_C(1)) * WV_ONE_(field) & field;
    uint64_t most = !is_tag && place == WV_KINDS_OTHER_CLASS ? field - WV_ONE_(field) : least;
    uint64_t below = WV_ONE_(field) - 1;
    uint64_t above = bits & ~(field | below);
    uint64_t first = (above | least) - range.first;
    uint64_t last = (above | most | below) - range.first;
    return first <= last && last < range.size;
}

/* Adds the widest rule that has the word and stays inside its range, if there is one. */
static void classify_learn(struct wv_kinds_job *job, uint64_t word, uint8_t kind)
{
    struct wv_kinds_rules *rules = &job->rules;
    uint64_t bias = job->mode->nanbox.double_bias;
    uint64_t bits = word - bias;
    if (rules->count == WV_KINDS_RULES || (bits & WV_DOUBLE_NAN_) != WV_DOUBLE_NAN_)
        return;
    unsigned places[3];
    unsigned known =
        rules->by_sign[bits >> 63]; /* an earlier word of the block may have added it */
    for (size_t part = 0; part < 3; part++) {
        places[part] = classify_place(bits, part);
        known &= rules->by_part[part][places[part]];
    }
    const wv_layout_range *found =
        known == 0 ? wv_nanbox_find(job->layout->ranges, job->layout->range_count, word) : NULL;
    if (found == NULL)
        return;

    struct wv_layout_span range = {found->first - bias, found->last - found->first + 1};
    size_t split = 0; /* the parts above this one are the word's own, and those below are free */
    for (; !classify_covers(range, bits, split, places[split]); split++) {
        if (split == 2 || (split == 1 && places[split] == WV_KINDS_OTHER_CLASS))
            return;
    }
    uint8_t rule = (uint8_t)(1 << rules->count++);
    rules->by_sign[bits >> 63] |= rule;
    rules->kinds[rule > 15][rule > 15 ? rule >> 4 : rule] = (uint8_t)~kind;
    for (size_t part = 0; part < 3; part++) {
        for (unsigned place = 0; place < 16; place++) {
            if (part > split ||
                (part == split ? classify_covers(range, bits, part, place) : place == places[part]))
                rules->by_part[part][place] |= rule;
        }
    }
}

/* The kind of all doubles, if they have just one. */
static uint8_t classify_number_kind(const wv_layout *layout)
{
    int named = -1;
    int kind = -1;
    for (size_t i = 0; i < layout->range_count; i++) {
        named += layout->ranges[i].kind != NULL;
        if (layout->ranges[i].role != WV_ROLE_DOUBLE)
            continue;
        if (kind != -1 && kind != named)
            return WV_KIND_IN_DOUBT;
        kind = named;
    }
    return (uint8_t)kind;
}

wv_result wv_layout_classify(const wv_layout *layout, const void *in, size_t n, uint8_t *kinds)
{
    if (layout == NULL)
        return wv_result_of(WV_ERR_UNSUPPORTED, 0);
    struct wv_kinds_job job = {.family = layout->family,
                               .layout = layout,
                               .mode = &layout->mode,
                               .word_size = layout->word_size,
                               .kind_of = layout->kind_of};
    if (layout->family == WV_KINDS_NANBOX) {
        job.learn = classify_learn;
        job.rules.number_kind = classify_number_kind(layout);
    }
    wv_kinds_kernels()->classify(&job, in, n, kinds);
    return wv_result_of(WV_OK, n);
}

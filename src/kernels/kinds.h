/* The kinds of another layout's words. Vector kernels find the common ones, and ask the layout
 * about the rest. */
#ifndef WV_KERNELS_KINDS_H
#define WV_KERNELS_KINDS_H

#include "kernels/layout.h"

#include <wvcodec/layout.h>

enum wv_kinds_family {
    WV_KINDS_NANBOX,
    WV_KINDS_CRUBY,
    WV_KINDS_PIT,
    WV_KINDS_TACIT,
    WV_KINDS_TUNGSTEN
};

/* What a kernel first writes for a word that it must ask about. */
#define WV_KIND_IN_DOUBT 0xFF

/* ---- NaN-boxing ----
 *
 * A description may have any ranges, but few occur in one array. So the kernel has up to eight
 * rules, which are learnt from the words that it asks about. Without the bias, a word that is no
 * number is mostly a quiet NaN:
 *
 *     | sign 63 | ones 62-51 | tag 50-47 | middle 46-32 | low 31-0 |
 *
 * The middle and the low part each fall in one of 16 classes: all ones, each number from 0 to 13,
 * and any other. A rule is a sign, a set of tags and two sets of classes. It has a bit of its own
 * in four tables, so four look-ups try all the rules at once. */
#define WV_KINDS_RULES 8
#define WV_KINDS_OTHER_CLASS 15
#define WV_KINDS_TAG WV_BITS_(50, 47)
#define WV_KINDS_MIDDLE WV_BITS_(46, 32)
#define WV_KINDS_LOW WV_BITS_(31, 0)

struct wv_kinds_rules {
    uint8_t by_part[3][16]; /* the tag, and the two classes */
    uint8_t by_sign[2];
    /* The complement of a rule's kind, by the lower or the upper half of its bit. So with no rule
     * the kind is in doubt. */
    uint8_t kinds[2][16];
    uint8_t number_kind; /* of every finite double; in doubt if they have several */
    unsigned count;
};

struct wv_kinds_job {
    enum wv_kinds_family family;
    const wv_layout *layout;
    const struct wv_layout_mode *mode;
    size_t word_size;
    int (*kind_of)(const wv_layout *layout, uint64_t word);
    /* NULL, or it may add a rule that covers the word. */
    void (*learn)(struct wv_kinds_job *job, uint64_t word, uint8_t kind);
    struct wv_kinds_rules rules;
};

struct wv_kinds_kernels {
    void (*classify)(struct wv_kinds_job *job, const char *in, size_t n, uint8_t *kinds);
};
WV_DECLARE_FAMILY(kinds);

#endif

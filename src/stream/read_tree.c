/* Finding the columns of a section, and making a tree of them. */
#include "columns/classes.h"
#include "stream/reader.h"

_Static_assert(WV_MIXED_PARTS_MAX <= WV_TYPE_COUNT, "parts are merged as if they were types");
_Static_assert(WV_CODING_ARRAYS + (unsigned)WV_MAPS == WV_CODING_MAPS,
               "forms are in the order of tags");

#define PARSE_ANY (WV_CODING_SET(WV_CODING_END) - 1 - WV_CODING_SET(WV_CODING_REFERENCE))
/* Values that several places share must not be mutable. */
#define PARSE_SHAREABLE                                                                        \
    (PARSE_ANY - (WV_CODING_SET(WV_CODING_DICTIONARY) - WV_CODING_SET(WV_CODING_EXTENSIONS)) - \
     WV_CODING_SET(WV_CODING_EXTENSIONS + WV_CODING_APART) - WV_CODING_SET(WV_CODING_COUNTS))

/* One section that is being read. */
struct parse {
    struct wv_reader r;
    struct wv_stored_block *block;
    struct wv_scratch *scratch;
    uint32_t area, area_left;   /* what its references have yet to use of its area */
    uint64_t stored_size, size; /* of its bytes */
    const uint8_t *accounted;   /* the bytes before this have been put down to columns */
    wv_stream_part last_leaf_part;
};

/* Puts the bytes read since the last call down to a column. */
static void parse_account(struct parse *p, struct wv_column *c, wv_stream_part part)
{
    uint64_t plain = (size_t)(p->r.at - p->accounted);
    uint64_t cost = p->stored_size == p->size ? plain : plain * p->stored_size / p->size;
    c->stored.plain += (uint32_t)plain;
    c->stored.cost += (uint32_t)cost;
    p->block->usage[c->stored.in_keys ? WV_PART_KEYS : part] += cost;
    p->accounted = p->r.at;
}

static size_t parse_left(const struct parse *p) { return (size_t)(p->r.end - p->r.at); }

/* Notes that what the column has to decode begins here. */
static void parse_mark(const struct parse *p, struct wv_column *c)
{
    c->stored.bytes = p->r.at;
    c->stored.left = (uint32_t)parse_left(p);
}

static wv_status parse_add_inner(struct wv_column *c, size_t count, uint32_t allowed)
{
    WV_TRY(wv_column_add_inner(c, count));
    for (size_t k = 0; k < count; k++) {
        struct wv_stored *stored = &c->inner[k].stored;
        stored->allowed = allowed;
        stored->depth = (uint16_t)(c->stored.depth + (c->form == WV_COLUMN_CONTAINERS));
        stored->in_keys = c->stored.in_keys;
    }
    return WV_OK;
}

/* ---- Containers ---- */

/* Takes `n` values out of those that the header promised. */
static wv_status parse_claim(struct parse *p, uint64_t n)
{
    WV_REQUIRE(n <= p->block->nested_left);
    p->block->nested_left -= n;
    return WV_OK;
}

/* Reads a sequence of integers below `bound`, into room for `spare` more before them. */
static wv_status parse_indexes(struct parse *p, uint64_t n, uint64_t bound, size_t spare,
                               uint64_t **out)
{
    WV_REQUIRE(n <= (uint64_t)parse_left(p) * WV_RUN);
    WV_TAKE(p->scratch, *out, n + spare);
    return wv_read_indexes(&p->r, (size_t)n, bound, *out + spare);
}

static wv_status parse_lists(struct parse *p, struct wv_group *g)
{
    uint64_t total = 0; /* each length is below 2^32, and so is `n`: this cannot wrap */
    WV_TRY(parse_indexes(p, g->n, p->block->nested_left + 1, 0, &g->each));
    for (size_t i = 0; i < g->n; i++)
        total += g->each[i];
    WV_REQUIRE(total <= p->block->nested_left);
    g->count = g->form == WV_MAPS ? 2 : 1;
    g->size = (size_t)total;
    return parse_claim(p, g->count * total);
}

static wv_status parse_tuples(struct parse *p, struct wv_group *g)
{
    g->size = g->n;
    WV_TRY(wv_read_number(&p->r, 2, parse_left(p), &g->count));
    return parse_claim(p, (uint64_t)g->count * g->n);
}

static wv_status parse_records(struct parse *p, struct wv_group *g)
{
    uint64_t total = 0;
    WV_TRY(wv_read_number(&p->r, 1, g->n, &g->shape_count));
    WV_TRY(wv_read_number(&p->r, 0, UINT32_MAX, &g->count));
    WV_TRY(parse_indexes(p, g->shape_count, p->block->nested_left + 1, 1, &g->starts));
    g->starts[0] = 0;
    for (size_t i = 0; i < g->shape_count; i++)
        g->starts[i + 1] += g->starts[i];
    uint64_t slots = g->starts[g->shape_count];
    WV_REQUIRE(g->count <= slots);
    WV_TRY(parse_claim(p, slots));
    WV_TRY(parse_indexes(p, slots, g->count, 0, &g->slot_fields));

    WV_TAKE(p->scratch, g->uses, g->shape_count);
    if (g->shape_count == 1) {
        g->uses[0] = g->n;
        WV_TRY(wv_read_indexes(&p->r, g->n, 1, NULL));
    } else {
        WV_TRY(parse_indexes(p, g->n, g->shape_count, 0, &g->each));
        wv_count_uses(g, 0, g->n);
    }
    WV_TRY(wv_size_fields(p->scratch, g, &total));
    return parse_claim(p, total);
}

static wv_status parse_containers(struct parse *p, struct wv_column *c)
{
    struct wv_group *g = NULL;
    p->block->is_too_deep = c->stored.depth == p->block->max_depth;
    if (p->block->is_too_deep)
        return WV_ERR_LIMIT;
    WV_TAKE(p->scratch, g, 1);
    *g = (struct wv_group){(enum wv_group_form)(c->stored.coding - WV_CODING_ARRAYS), .n = c->n};
    bool has_slots = g->form == WV_RECORDS;
    WV_TRY(has_slots              ? parse_records(p, g)
           : g->form == WV_TUPLES ? parse_tuples(p, g)
                                  : parse_lists(p, g));
    c->form = WV_COLUMN_CONTAINERS;
    c->group = g;
    WV_TRY(parse_add_inner(c, has_slots + g->count, PARSE_ANY));
    for (size_t k = 0; k < g->count; k++)
        c->inner[has_slots + k].n = has_slots ? (size_t)g->sizes[k] : g->size;
    if (has_slots) {
        c->inner->n = wv_group_slots(g);
        c->inner->stored.allowed = PARSE_SHAREABLE;
    }
    if (wv_column_has_hashes(c))
        c->inner->stored.in_keys = true;
    parse_account(p, c, WV_PART_CONTAINERS);
    return WV_OK;
}

/* ---- The other columns ---- */

static wv_status parse_reference(struct parse *p, struct wv_column *c)
{
    size_t inner = 0;
    size_t size = 0;
    WV_TRY(wv_read_number(&p->r, 0, p->area_left, &inner));
    WV_TRY(wv_read_number(&p->r, 0, p->area_left, &size));
    uint64_t whole = (uint64_t)inner + size + WV_SECTION_EXTRA;
    WV_REQUIRE(whole <= p->area_left);
    c->form = WV_COLUMN_SEALED;
    c->stored.area = p->area;
    c->stored.area_size = (uint32_t)inner;
    c->stored.section_size = (uint32_t)size;
    c->tree->sealed++;
    p->area += (uint32_t)whole;
    p->area_left -= (uint32_t)whole;
    p->accounted = p->r.at; /* it is framing */
    return WV_OK;
}

static wv_status parse_dictionary(struct parse *p, struct wv_column *c)
{
    uint32_t allowed = (c->stored.allowed | WV_CODING_SET(WV_CODING_MIXED)) &
                       (PARSE_SHAREABLE | WV_CODING_SET(WV_CODING_COUNTS));
    c->form = WV_COLUMN_DICTIONARY;
    WV_TRY(parse_add_inner(c, 1, allowed & ~WV_CODING_SET(WV_CODING_DICTIONARY)));
    return wv_read_number(&p->r, 1, c->n, &c->inner->n);
}

static wv_status parse_mixed(struct parse *p, struct wv_column *c)
{
    size_t count = 0;
    c->form = WV_COLUMN_MIXED;
    WV_TRY(wv_read_number(&p->r, 2, WV_MIXED_PARTS_MAX, &count));
    bool are_entries = c->outer != NULL && c->outer->form == WV_COLUMN_DICTIONARY;
    uint32_t allowed = c->stored.allowed & (are_entries ? PARSE_SHAREABLE : PARSE_ANY);
    return parse_add_inner(c, count, allowed & ~WV_CODING_SET(WV_CODING_MIXED));
}

static wv_status parse_leaf(struct parse *p, struct wv_column *c)
{
    static const struct {
        uint8_t form, cls, part;
    } leaves[] = {[WV_CODING_SINGLETONS] = {WV_COLUMN_WORDS, WV_CLASS_SINGLETON, WV_PART_OTHER},
                  [WV_CODING_INTS] = {WV_COLUMN_COUNTS, WV_TYPE_INT, WV_PART_INTS},
                  [WV_CODING_WORDS] = {WV_COLUMN_WORDS, WV_CLASSES, WV_PART_OTHER},
                  [WV_CODING_DOUBLES] = {WV_COLUMN_DOUBLES, WV_CLASSES, WV_PART_DOUBLES},
                  [WV_CODING_SCALED] = {WV_COLUMN_DOUBLES, WV_CLASSES, WV_PART_DOUBLES},
                  [WV_CODING_STRINGS] = {WV_COLUMN_TEXTS, WV_CLASSES, WV_PART_STRINGS},
                  [WV_CODING_SYMBOLS] = {WV_COLUMN_WORDS, WV_CLASSES, WV_PART_STRINGS},
                  [WV_CODING_BIGINTS] = {WV_COLUMN_WORDS, WV_CLASSES, WV_PART_INTS},
                  [WV_CODING_OVERFLOW] = {WV_COLUMN_WORDS, WV_CLASSES, WV_PART_OTHER},
                  [WV_CODING_EXTENSIONS] = {WV_COLUMN_WORDS, WV_CLASSES, WV_PART_OTHER},
                  [WV_CODING_COUNTS] = {WV_COLUMN_COUNTS, WV_CLASSES, WV_PART_OTHER},
                  [WV_CODING_DOUBLE_PLANES] = {WV_COLUMN_DOUBLES, WV_CLASSES, WV_PART_DOUBLES}};
    unsigned coding = wv_plain_coding(c->stored.coding);
    WValue *words = NULL;
    c->form = leaves[coding].form;
    c->cls = leaves[coding].cls;
    c->kind = WV_KIND_INT; /* unless counts say otherwise */
    parse_mark(p, c);
    if (p->block->is_eager && c->n <= WV_TINY && coding != WV_CODING_COUNTS) {
        WV_TAKE(p->scratch, words, c->n);
        WV_TRY(wv_read_column(&p->r, c, WV_DECODE_WORDS, words));
        c->words = words;
    } else {
        WV_TRY(wv_skip_leaf(&p->r, c));
    }
    bool has_wide_ints = coding == WV_CODING_COUNTS && c->kind == WV_KIND_INT;
    p->last_leaf_part = has_wide_ints ? WV_PART_INTS : (wv_stream_part)leaves[coding].part;
    parse_account(p, c, p->last_leaf_part);
    return WV_OK;
}

/* ---- The walk ---- */

/* Reads all of a column that comes before its inner ones. */
static wv_status parse_begin(struct parse *p, struct wv_column *c, bool may_refer)
{
    const uint8_t *tag = NULL;
    if (c->n == 0)
        return WV_OK;
    WV_TRY(wv_read_raw(&p->r, 1, &tag));
    if (*tag == WV_CODING_REFERENCE && may_refer)
        return parse_reference(p, c);
    WV_REQUIRE(*tag < WV_CODING_END && (c->stored.allowed & WV_CODING_SET(*tag)));
    c->stored.coding = *tag;
    if (c == &p->block->root)
        c->stored.allowed = PARSE_ANY; /* the payload's tag was a rule for this column alone */
    if (*tag >= WV_CODING_ARRAYS && *tag <= WV_CODING_MAPS)
        return parse_containers(p, c);
    return *tag == WV_CODING_MIXED        ? parse_mixed(p, c)
           : *tag == WV_CODING_DICTIONARY ? parse_dictionary(p, c)
                                          : parse_leaf(p, c);
}

/* And all that comes after them. */
static wv_status parse_end(struct parse *p, struct wv_column *c)
{
    uint64_t total = 0;
    if (c->form == WV_COLUMN_CONTAINERS)
        return WV_OK;
    for (size_t k = 0; k < c->inner_count; k++)
        total += c->inner[k].n;
    WV_REQUIRE(c->form != WV_COLUMN_MIXED || total == c->n);
    parse_mark(p, c);
    if (p->block->is_eager && c->n <= WV_TINY && c->form == WV_COLUMN_MIXED) {
        uint8_t *choices = NULL;
        WV_TAKE(p->scratch, choices, c->n);
        WV_TRY(wv_read_column(&p->r, c, WV_DECODE_CHOICES, choices));
        c->choices = choices; /* boxing checks their counts */
    } else {
        WV_TRY(wv_skip_sequence(&p->r, c->n));
    }
    parse_account(p, c, c->form == WV_COLUMN_MIXED ? WV_PART_TYPES : p->last_leaf_part);
    return WV_OK;
}

static wv_status parse_columns(struct parse *p, struct wv_column *root)
{
    struct wv_column *c = root;
    WV_TRY(parse_begin(p, c, false));
    for (;;) {
        if (c->inner_count != 0) {
            c = c->inner;
        } else {
            for (; c != root && c + 1 == c->outer->inner + c->outer->inner_count; c = c->outer)
                WV_TRY(parse_end(p, c->outer));
            if (c++ == root)
                return WV_OK;
        }
        if (c->outer->form == WV_COLUMN_MIXED) {
            WV_TRY(wv_read_number(&p->r, 1, c->outer->n, &c->n));
            parse_account(p, c->outer, WV_PART_TYPES);
        }
        WV_TRY(parse_begin(p, c, true));
    }
}

static wv_status parse_section(struct wv_column *c, struct wv_view bytes)
{
    struct wv_stored_block *b = (struct wv_stored_block *)c->tree;
    struct parse p = {.r = {bytes.bytes, bytes.bytes + bytes.size, wv_pack_kernels()},
                      .block = b,
                      .scratch = b->tree.split.scratch,
                      .area = c->stored.area,
                      .area_left = c->stored.area_size,
                      .stored_size = c->stored.section_size,
                      .size = bytes.size,
                      .accounted = bytes.bytes,
                      .last_leaf_part = WV_PART_STRINGS};
    WV_TRY(parse_columns(&p, c));
    WV_REQUIRE(parse_left(&p) == 0 && p.area_left == 0);
    WV_REQUIRE(--b->tree.sealed != 0 || b->nested_left == 0);
    return WV_OK;
}

/* ---- The storage of a tree ---- */

static wv_status storage_open(struct wv_column *c)
{
    struct wv_view bytes;
    WV_TRY(wv_read_section((struct wv_stored_block *)c->tree, &c->stored, &bytes));
    return parse_section(c, bytes);
}

static wv_status storage_decode(struct wv_column *c, enum wv_decoding what, void *out)
{
    struct wv_reader r = {c->stored.bytes, c->stored.bytes + c->stored.left, wv_pack_kernels()};
    return wv_read_column(&r, c, what, out);
}

wv_status wv_block_open(struct wv_stored_block *b)
{
    static const struct wv_storage storage = {storage_open, storage_decode};
    b->tree.storage = &storage;
    b->tree.sealed = 1;
    b->nested_left = b->header.nested;
    b->root = wv_column_of(&b->tree, NULL, b->header.count);
    if (b->header.has_sections) {
        WV_TRY(wv_read_payload(b, &b->root.stored));
        return storage_open(&b->root);
    }
    b->root.stored.allowed = PARSE_ANY;
    b->root.stored.section_size = b->header.payload;
    return parse_section(&b->root, (struct wv_view){b->payload, b->header.payload});
}

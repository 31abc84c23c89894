#include "fields.h"
#include "names.h"
#include "report.h"
#include "json/text.h"

#include <inttypes.h>

/* Keys that are data, not names, would each get a row. So these share the step `.*`: keys that are
 * numbers or not strings, and any beyond these limits. */
#define KEYS_MAX 200    /* under one path */
#define FIELDS_MAX 4000 /* in all */
#define TABLE_SIZE 8192
#define BAR_WIDTH 24

typedef struct field {
    const struct field *parent;
    char *key; /* NULL for the steps `[]` and `.*` */
    size_t key_length;
    struct field *items, *others; /* those two steps from here */
    size_t key_count;

    double bytes, plain; /* as stored, and before compression */
    uint64_t types;      /* a bit for each kind */
    size_t number;       /* in order of first appearance */
} field;

struct fields {
    const wv_heap *heap;
    buffer list; /* of pointers, the top level first */
    size_t count;
    field *way[WV_MAX_DEPTH + 1]; /* from the top level down to the latest value's */
    field *table[TABLE_SIZE];     /* those with keys, by parent and key */
};

static field **list_of(const fields *f) { return (field **)f->list.bytes; }

static field *add_field(fields *f, const field *parent)
{
    field *made = allocate(1, sizeof *made);
    made->parent = parent;
    made->number = f->count++;
    buffer_add(&f->list, (const void *)&made, sizeof(field *));
    return made;
}

fields *fields_new(const wv_heap *heap)
{
    fields *f = allocate(1, sizeof *f);
    f->heap = heap;
    add_field(f, NULL);
    return f;
}

void fields_free(fields *f)
{
    for (size_t i = 0; i < f->count; i++) {
        free(list_of(f)[i]->key);
        free(list_of(f)[i]);
    }
    free(f->list.bytes);
    free(f);
}

/* ---- Counting ---- */

/* Past the limit, even these steps would grow without bound, so deeper values count as `parent`. */
static field *keyless_step(fields *f, field *parent, field **step)
{
    if (*step == NULL && f->count < 2 * FIELDS_MAX)
        *step = add_field(f, parent);
    return *step != NULL ? *step : parent;
}

static field *keyed_step(fields *f, field *parent, WValue key)
{
    char scratch[8];
    const char *bytes = NULL;
    size_t length = 0;
    if (wv_read_string(f->heap, key, scratch, &bytes, &length) != WV_OK ||
        (is_digit(*bytes) && strspn(bytes, "0123456789") == length))
        return keyless_step(f, parent, &parent->others);

    uint32_t hash = (uint32_t)parent->number;
    for (size_t i = 0; i < length; i++)
        hash = (hash + (unsigned char)bytes[i]) * 0x9E3779B1;
    size_t place = (hash >> 16) % TABLE_SIZE;
    for (field *known = NULL; (known = f->table[place]) != NULL; place = (place + 1) % TABLE_SIZE) {
        if (known->parent == parent && known->key_length == length &&
            memcmp(known->key, bytes, length) == 0)
            return known;
    }
    if (parent->key_count == KEYS_MAX || f->count >= FIELDS_MAX)
        return keyless_step(f, parent, &parent->others);
    parent->key_count++;
    field *made = f->table[place] = add_field(f, parent);
    made->key = memcpy(allocate(length, 1), bytes, length);
    made->key_length = length;
    return made;
}

void fields_add(void *context, const wv_value_cost *cost)
{
    fields *f = context;
    field *at = cost->depth != 0 ? f->way[cost->depth - 1] : list_of(f)[0];
    if (cost->depth != 0)
        at = cost->key != NULL ? keyed_step(f, at, *cost->key) : keyless_step(f, at, &at->items);
    f->way[cost->depth] = at;
    at->bytes += cost->stored;
    at->plain += cost->plain;
    at->types |= UINT64_C(1) << kind_of(f->heap, cost->value);
}

/* ---- The chart ---- */

static void add_path(buffer *path, const field *at)
{
    if (at->parent == NULL)
        return;
    add_path(path, at->parent);
    if (at->key != NULL)
        path_add_key(path, at->key, at->key_length);
    else
        path_add_text(path, at == at->parent->items ? "[]" : ".*");
}

static void print_row(FILE *out, const field *at, double most, uint64_t total)
{
    int bar = at->bytes > 0 ? 1 + (int)((BAR_WIDTH - 1) * at->bytes / most) : 0;
    fprintf(out, "  %12.0f %12.0f %5.1f%% %-*.*s ", at->bytes, at->plain,
            100 * at->bytes / (double)total, BAR_WIDTH, bar, "########################");
    buffer path = {0};
    add_path(&path, at);
    print_text(out, path_text(&path));
    free(path.bytes);
    const char *separator = ": ";
    for (int type = 0; type < 64; type++) {
        if (at->types >> type & 1) {
            fprintf(out, "%s%s", separator, wv_kind_name((wv_kind)type));
            separator = ", ";
        }
    }
    fputc('\n', out);
}

static int larger_first(const void *first, const void *second)
{
    const field *a = *(field *const *)first;
    const field *b = *(field *const *)second;
    if (a->bytes != b->bytes)
        return a->bytes > b->bytes ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

/* Rounding the running sum, and not each row, makes the rows add up. */
static void round_share(double *bytes, double *sum)
{
    uint64_t before = (uint64_t)*sum;
    *sum += *bytes;
    *bytes = (double)((uint64_t)*sum - before);
}

void fields_chart(fields *f, FILE *out, uint64_t total)
{
    field **list = list_of(f);
    if (list[0]->types == 0)
        return;
    /* The offset keeps a sum of halves or thirds clear of the edge, where a tiny error would move a
     * byte between rows. */
    double sums[] = {0.499, 0.499};
    for (size_t i = 0; i < f->count; i++) {
        round_share(&list[i]->bytes, &sums[0]);
        round_share(&list[i]->plain, &sums[1]);
    }
    qsort((void *)list, f->count, sizeof(field *), larger_first);
    fputs("\nBytes by field, apart from the fields inside it; a shared column is divided:\n", out);
    fprintf(out, "  %12s %12s\n", "stored", "uncompressed");
    for (size_t i = 0; i < f->count; i++)
        print_row(out, list[i], list[0]->bytes, total);
}

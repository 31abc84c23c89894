/* A schema as bytes, and back. */
#include "dataset/saved.h"

/* ---- Numbers and bytes ---- */

WV_NOINLINE void wv_save_numbers(wv_text *out, const uint64_t *numbers, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        uint8_t bytes[sizeof *numbers];
        wv_store64_le(bytes, numbers[i]);
        wv_text_bytes(out, bytes, sizeof bytes);
    }
}

WV_NOINLINE void wv_save_bytes(wv_text *out, const void *bytes, size_t length)
{
    wv_save_numbers(out, &(uint64_t){length}, 1);
    wv_text_bytes(out, bytes, length);
    wv_text_char(out, '\0');
}

wv_status wv_load_numbers(struct wv_view *in, uint64_t *numbers, size_t n)
{
    WV_REQUIRE(n <= in->size / sizeof *numbers);
    for (size_t i = 0; i < n; i++)
        numbers[i] = wv_load64_le(in->bytes + i * sizeof *numbers);
    *in = (struct wv_view){in->bytes + n * sizeof *numbers, in->size - n * sizeof *numbers};
    return WV_OK;
}

wv_status wv_load_bytes(struct wv_view *in, const char **bytes, size_t *length)
{
    uint64_t size = 0;
    WV_TRY(wv_load_numbers(in, &size, 1));
    WV_REQUIRE(size < in->size && in->bytes[size] == '\0');
    *bytes = (const char *)in->bytes;
    *length = (size_t)size;
    *in = (struct wv_view){in->bytes + *length + 1, in->size - *length - 1};
    return WV_OK;
}

/* ---- Declared types ---- */

static WV_NOINLINE void saved_put_type(wv_text *out, const struct wv_declared *type)
{
    const struct wv_arrow_type *a = &type->arrow;
    const uint64_t numbers[] = {a->metadata_size,     (uint64_t)a->flags, a->buffers,
                                a->children,          a->has_dictionary,  a->format != NULL,
                                (uint64_t)type->kind, type->is_given,     type->levels != WV_NIL,
                                type->order};
    wv_save_numbers(out, numbers, WV_LENGTH(numbers));
    wv_save_bytes(out, type + 1, type->size - sizeof *type);
}

static WV_NOINLINE wv_status saved_take_type(struct wv_view *in, const wv_allocator *allocator,
                                             struct wv_declared **out)
{
    uint64_t n[10];
    const char *texts = NULL;
    size_t length = 0;
    void *block = NULL;
    WV_TRY(wv_load_numbers(in, n, WV_LENGTH(n)));
    WV_TRY(wv_load_bytes(in, &texts, &length));
    WV_TRY(wv_allocate(allocator, sizeof **out + length, &block));
    struct wv_declared *type = *out = block;
    texts = memcpy(type + 1, texts, length);
    const char *name = texts + n[0];
    *type = (struct wv_declared){.arrow = {n[5] ? name + strlen(name) + 1 : NULL,
                                           n[0] != 0 ? texts : NULL, (size_t)n[0], (int64_t)n[1],
                                           (size_t)n[2], (size_t)n[3], n[4]},
                                 .name = name,
                                 .kind = (wv_kind)n[6],
                                 .is_given = n[7],
                                 .levels = n[8] ? WV_TRUE : WV_NIL, /* a scan reads them again */
                                 .order = n[9],
                                 .size = sizeof *type + length};
    return n[5] ? wv_arrow_parse_format(type->arrow.format, &type->format) : WV_OK;
}

/* ---- Paths ---- */

#define SAVED_LINKS 4
#define SAVED_TYPE (1U << SAVED_LINKS)

static struct wv_path **saved_link(struct wv_path *path, size_t k)
{
    return k == 0 ? &path->items : k == 1 ? &path->keys : k == 2 ? &path->values : &path->declared;
}

/* Returns a bit for each of its links that it has, and for its type. */
static WV_NOINLINE unsigned saved_put_own(wv_text *out, const struct wv_path *path)
{
    const struct wv_extent *e = &path->extent;
    unsigned has = (unsigned)((path->items != NULL) | (path->keys != NULL) << 1 |
                              (path->values != NULL) << 2 | (path->declared != NULL) << 3) |
                   (path->type != NULL ? SAVED_TYPE : 0);
    const uint64_t numbers[] = {e->kinds,           e->traits,         e->decimals.places,
                                e->decimals.wholes, e->numbers.places, e->numbers.wholes,
                                path->width,        path->are_pairs,   path->is_varied,
                                path->is_disputed,  path->field_count, has};
    wv_save_numbers(out, numbers, WV_LENGTH(numbers));
    if (path->type != NULL)
        saved_put_type(out, path->type);
    return has;
}

void wv_save_path(wv_text *out, const struct wv_path *path)
{
    unsigned has = saved_put_own(out, path);
    for (size_t k = 0; k < SAVED_LINKS; k++) {
        if (has >> k & 1)
            wv_save_path(out, *saved_link((struct wv_path *)(uintptr_t)path, k));
    }
    for (size_t k = 0; k < path->field_count; k++) {
        const struct wv_path *field = path->fields[k];
        wv_save_bytes(out, field->text, field->key_length);
        wv_save_bytes(out, wv_path_name(field), strlen(wv_path_name(field)));
        wv_save_path(out, field);
    }
}

/* Opens the links that the path has, and gives the number of its fields. */
static WV_NOINLINE wv_status saved_take_own(struct wv_view *in, const wv_allocator *allocator,
                                            struct wv_path *path, uint64_t *fields)
{
    uint64_t n[12];
    WV_TRY(wv_load_numbers(in, n, WV_LENGTH(n)));
    path->extent = (struct wv_extent){n[0], (uint32_t)n[1], {n[2], n[3]}, {n[4], n[5]}};
    path->width = (size_t)n[6];
    path->are_pairs = n[7];
    path->is_varied = n[8];
    path->is_disputed = n[9];
    *fields = n[10];
    for (size_t k = 0; k < SAVED_LINKS; k++)
        WV_TRY(n[11] >> k & 1 ? wv_path_open(allocator, saved_link(path, k)) : WV_OK);
    return n[11] & SAVED_TYPE ? saved_take_type(in, allocator, &path->type) : WV_OK;
}

static WV_NOINLINE wv_status saved_take_field(struct wv_view *in, const wv_allocator *allocator,
                                              struct wv_path *path)
{
    const char *texts[2];
    size_t lengths[2];
    for (size_t k = 0; k < 2; k++)
        WV_TRY(wv_load_bytes(in, &texts[k], &lengths[k]));
    return wv_path_add_named(allocator, path, texts[0], lengths[0], texts[1]);
}

wv_status wv_load_path(struct wv_view *in, const wv_allocator *allocator, struct wv_path *path)
{
    uint64_t fields = 0;
    WV_TRY(saved_take_own(in, allocator, path, &fields));
    for (size_t k = 0; k < SAVED_LINKS; k++) {
        if (*saved_link(path, k) != NULL)
            WV_TRY(wv_load_path(in, allocator, *saved_link(path, k)));
    }
    for (size_t k = 0; k < fields; k++) {
        WV_TRY(saved_take_field(in, allocator, path));
        WV_TRY(wv_load_path(in, allocator, path->fields[k]));
    }
    return WV_OK;
}

wv_status wv_path_copy(const wv_allocator *allocator, const struct wv_path *from,
                       struct wv_path *to)
{
    struct wv_buffer room = {0};
    wv_text text = {0};
    wv_save_path(&text, from);
    WV_TRY(wv_buffer_resize(allocator, &room, text.length, 0));
    text = (wv_text){room.data, room.capacity, 0};
    wv_save_path(&text, from);
    wv_status status = wv_load_path(&(struct wv_view){room.data, room.capacity}, allocator, to);
    wv_buffer_free(allocator, &room);
    return status;
}

/* ---- Schemas ---- */

wv_status wv_schema_new_like(const wv_dataset *d, const wv_table_schema *like,
                             wv_table_schema **out)
{
    WV_TRY(wv_table_schema_new(&(wv_table_options){.exact = like->exact,
                                                   .large = like->large,
                                                   .max_bytes = d->max_bytes,
                                                   .allocator = &d->allocator},
                               out));
    wv_table_schema *s = *out;
    s->is_selected = like->is_selected;
    s->has_undeclared = like->has_undeclared;
    s->is_altered = like->is_altered;
    s->is_given = like->is_given;
    s->makes_dictionaries = like->makes_dictionaries;
    return WV_OK;
}

void wv_save_schema(wv_text *out, const wv_table_schema *s)
{
    const uint64_t flags[] = {s->exact,      s->large,    s->is_selected,       s->has_undeclared,
                              s->is_altered, s->is_given, s->makes_dictionaries};
    wv_save_numbers(out, flags, WV_LENGTH(flags));
    wv_save_path(out, s->root);
}

wv_status wv_load_schema(struct wv_view *in, wv_dataset *d)
{
    uint64_t n[7];
    WV_TRY(wv_load_numbers(in, n, WV_LENGTH(n)));
    wv_table_schema like = {.exact = n[0],
                            .large = n[1],
                            .is_selected = n[2],
                            .has_undeclared = n[3],
                            .is_altered = n[4],
                            .is_given = n[5],
                            .makes_dictionaries = n[6]};
    WV_TRY(wv_schema_new_like(d, &like, &d->own_schema));
    d->schema = d->own_schema;
    return wv_load_path(in, &d->own_schema->paths.allocator, d->own_schema->root);
}

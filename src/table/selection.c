#include "table/selection.h"
#include "arrow/names.h"
#include "heap/explain.h"

bool wv_selection_is_sound(const struct ArrowSchema *schema, const struct ArrowArray *array)
{
    if (schema == NULL || schema->release == NULL || array == NULL || array->release == NULL ||
        schema->n_children < 0 || array->n_children != schema->n_children)
        return false;
    for (int64_t i = 0; i < schema->n_children; i++) {
        if (schema->children == NULL || array->children == NULL || schema->children[i] == NULL)
            return false;
    }
    return true;
}

/* The first child for a key, or n_children; a null key stands for `wv_shape`. `room` holds any. */
static int64_t selection_find(const struct ArrowSchema *schema, const char *key, wv_text room)
{
    int64_t i = 0;
    for (; i < schema->n_children; i++) {
        const char *name = schema->children[i]->name != NULL ? schema->children[i]->name : "";
        wv_text found = room;
        wv_key_of_name(&found, name);
        if (strcmp(name, WV_SHAPE_COLUMN) == 0 ? key == NULL
                                               : key != NULL && found.length == strlen(key) &&
                                                     memcmp(room.bytes, key, strlen(key)) == 0)
            break;
    }
    return i;
}

wv_status wv_selection_open(const wv_table_options *options, const struct ArrowSchema *schema,
                            const struct ArrowArray *array, struct wv_selection *s)
{
    size_t most = options->column_count + 1;
    size_t longest = 0;
    for (size_t k = 0; k < options->column_count; k++)
        longest = wv_max_size(longest, strlen(options->columns[k]));
    *s = (struct wv_selection){*schema, *array, NULL, 2 * most * sizeof(void *) + longest};
    wv_status status = wv_allocate(options->allocator, s->size, &s->block);
    if (status != WV_OK)
        return wv_explain_options(options->error, status);
    s->schema.children = (struct ArrowSchema **)s->block;
    s->array.children = (struct ArrowArray **)(s->schema.children + most);
    s->schema.n_children = s->array.n_children = 0;

    bool is_struct = schema->format != NULL && strcmp(schema->format, "+s") == 0;
    for (size_t k = 0; k < most; k++) {
        const char *key = k < options->column_count ? options->columns[k] : NULL;
        int64_t i =
            selection_find(schema, key, (wv_text){(char *)(s->array.children + most), longest, 0});
        if (is_struct && i < schema->n_children) {
            s->schema.children[s->schema.n_children++] = schema->children[i];
            s->array.children[s->array.n_children++] = array->children[i];
        } else if (key != NULL) {
            WV_EXPLAIN(options->error, "the table has no column \"%.*s\"",
                       (int)wv_min_size(strlen(key), INT8_MAX), key);
            return WV_ERR_RANGE;
        }
    }
    return WV_OK;
}

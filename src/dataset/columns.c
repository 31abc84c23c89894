/* Choosing a dataset's columns: before its files are surveyed, or from a schema that it has. */
#include "dataset/saved.h"

#define COLUMNS_QUOTED(key, length) (int)wv_min_size(length, INT8_MAX), key

bool wv_decode_name(char *name, size_t *length)
{
    wv_text key = {0};
    wv_key_of_name(&key, name);
    if (strlen(name) != *length || key.length == *length)
        return false;
    key = (wv_text){name, *length, 0}; /* it stays behind the bytes that it is made from */
    wv_key_of_name(&key, name);
    *length = (size_t)key.length;
    name[*length] = '\0';
    return true;
}

static bool columns_is_lone(const char *key, size_t length)
{
    return length == strlen(WV_VALUE_COLUMN) && memcmp(key, WV_VALUE_COLUMN, length) == 0;
}

/* The field of the option `types` that has this key, or NULL. */
static struct wv_arrow_node *columns_find_type(const struct wv_types *types, const char *key,
                                               size_t length)
{
    size_t number = types != NULL ? wv_path_find(types->keys, key, length, 0) : 0;
    return types != NULL && number < types->keys->field_count ? &types->import.root.children[number]
                                                              : NULL;
}

/* ---- The columns that the options ask for ---- */

struct columns_wanted {
    char *key; /* with a NUL after it */
    size_t length;
    const char *name; /* NULL unless the key was made from this */
};

struct columns {
    struct wv_making *making;
    struct wv_scratch room;
    struct columns_wanted *wanted;
    size_t count;
};

static wv_status columns_want(struct columns *c, const char *key, size_t length)
{
    struct columns_wanted *w = &c->wanted[c->count++];
    *w = (struct columns_wanted){.length = length};
    WV_TAKE(&c->room, w->key, 2 * ((uint64_t)length + 1));
    for (char *copy = w->key; copy <= w->key + length + 1; copy += length + 1)
        ((char *)memcpy(copy, key, length))[length] = '\0';
    return WV_OK;
}

/* Takes a column as a name from now on, if it looks like one. The second copy stays as it was. */
static bool columns_decode(struct columns_wanted *w)
{
    const char *name = w->key + w->length + 1;
    if (w->name != NULL || !wv_decode_name(w->key, &w->length))
        return false;
    w->name = name;
    return true;
}

/* Lists some columns, or else those of the option `types`. */
static wv_status columns_list(struct columns *c, struct wv_making *m, const wv_column_key *columns)
{
    const struct wv_types *types = m->types;
    size_t most = columns != NULL ? m->options.column_count
                  : types != NULL ? types->keys->field_count
                                  : 0;
    *c = (struct columns){m, .room = {.allocator = &m->dataset->allocator, .meter = WV_UNLIMITED}};
    WV_TAKE(&c->room, c->wanted, most);
    for (size_t i = 0; i < most; i++) {
        if (columns != NULL)
            WV_TRY(columns_want(c, columns[i].bytes, wv_key_length(columns[i])));
        else if (&types->import.root.children[i] != types->import.root.shape)
            WV_TRY(
                columns_want(c, types->keys->fields[i]->text, types->keys->fields[i]->key_length));
    }
    return WV_OK;
}

/* ---- From a schema ---- */

struct columns_choice {
    const wv_table_schema *from;
    wv_table_schema *to;
    struct ArrowSchema shown; /* `from` as Arrow has it, if there are types to compare that with */
};

/* A column's number, by its name and else by its key; or SIZE_MAX. */
static size_t columns_find(const wv_table_schema *from, struct columns_wanted *w, bool is_key)
{
    const struct wv_path *root = from->root;
    if (!wv_schema_has_records(from))
        return !wv_schema_has_no_columns(from) && columns_is_lone(w->key, w->length) ? 0 : SIZE_MAX;
    size_t number = wv_path_find(root, w->key, w->length, 0);
    bool is_name = !is_key && strlen(w->key) == w->length;
    if (is_name && (number == root->field_count ||
                    strcmp(wv_column_name(from, root->fields[number]), w->key) != 0)) {
        for (size_t k = 0; k < root->field_count; k++) {
            if (strcmp(wv_column_name(from, root->fields[k]), w->key) == 0)
                return k;
        }
    }
    return number < root->field_count ? number : SIZE_MAX;
}

static wv_status columns_refuse_type(const struct wv_making *m, const char *name, const char *cause)
{
    WV_EXPLAIN(m->options.error, "the column \"%.*s\" %s", COLUMNS_QUOTED(name, strlen(name)),
               cause);
    return WV_ERR_UNSUPPORTED;
}

/* A column that has the type already stays as it is, and so keeps its dictionaries. */
static wv_status columns_add(struct wv_making *m, struct columns_choice *c, size_t number)
{
    bool is_lone = !wv_schema_has_records(c->from);
    const struct wv_path *own = is_lone ? c->from->root : c->from->root->fields[number];
    const char *name = is_lone ? WV_VALUE_COLUMN : wv_column_name(c->from, own);
    struct wv_arrow_node *type = is_lone ? columns_find_type(m->types, name, strlen(name))
                                         : columns_find_type(m->types, own->text, own->key_length);
    struct wv_path *path = c->to->root;
    if (!is_lone) {
        WV_TRY(wv_schema_select(c->to, own->text, own->key_length, name));
        c->to->root->is_varied |= number != path->field_count - 1;
        c->to->root->width += 1 + own->width;
        path = path->fields[path->field_count - 1];
    }
    if (m->types != NULL && type == NULL)
        return columns_refuse_type(m, name, "is not in the schema that was given");
    if (type == NULL || wv_fields_agree(c->shown.children[number], type->schema))
        return wv_making_fail(m, wv_path_copy(&c->to->paths.allocator, own, path));
    if (c->from->exact)
        return columns_refuse_type(m, name, "cannot have another type in an exact table");
    c->to->is_given = true;
    return wv_making_fail(m, wv_give_type(m->types, c->to, type, path));
}

/* Gives the new root what the old has beside its fields. */
static wv_status columns_finish_root(const struct wv_making *m, struct columns_choice *c)
{
    struct wv_path *root = c->to->root;
    const struct wv_path *from = c->from->root;
    struct wv_path bare = {.extent = from->extent,
                           .width = root->width,
                           .is_varied = from->is_varied || root->is_varied,
                           .type = m->types == NULL ? from->type : NULL};
    if (root->field_count == 0)
        return WV_OK;
    WV_TRY(wv_path_copy(&c->to->paths.allocator, &bare, root));
    return m->types != NULL ? wv_give_metadata(m->types, c->to) : WV_OK;
}

/* Not every Arrow type can be made, and the surest test is to make it. */
static wv_status columns_check_types(const struct wv_making *m, const wv_table_schema *schema)
{
    struct ArrowSchema made = {0};
    const struct wv_path *root = schema->root;
    bool is_lone = !schema->is_selected;
    wv_status status = wv_making_fail(
        m, wv_open_table(schema, NULL, (wv_arrow_column){&schema->allocator, "", &made, NULL}));
    for (size_t k = 0; status == WV_OK && k < (is_lone ? 1 : root->field_count); k++) {
        const struct wv_arrow_node *type =
            is_lone
                ? columns_find_type(m->types, WV_VALUE_COLUMN, strlen(WV_VALUE_COLUMN))
                : columns_find_type(m->types, root->fields[k]->text, root->fields[k]->key_length);
        if (!wv_fields_agree(made.children[k], type->schema))
            status = columns_refuse_type(m, type->name,
                                         "is asked for in a type that a scan cannot give");
    }
    wv_arrow_discard(&made, NULL);
    return status;
}

static wv_status columns_fill_choice(struct columns *list, struct columns_choice *c, bool are_keys)
{
    struct wv_making *m = list->making;
    WV_TRY(wv_making_fail(m, wv_schema_new_like(m->dataset, c->from, &c->to)));
    c->to->error = m->options.error;
    c->to->is_selected = list->count == 0;
    if (m->types != NULL)
        WV_TRY(wv_making_fail(
            m, wv_open_table(c->from, NULL,
                             (wv_arrow_column){&m->dataset->allocator, "", &c->shown, NULL})));
    for (size_t i = 0; i < list->count; i++) {
        struct columns_wanted *w = &list->wanted[i];
        size_t number = columns_find(c->from, w, are_keys);
        if (number == SIZE_MAX || (i != 0 && !c->to->is_selected)) {
            WV_EXPLAIN(m->options.error, "the table has no %scolumn \"%.*s\"",
                       number != SIZE_MAX ? "second " : "", COLUMNS_QUOTED(w->key, w->length));
            return WV_ERR_RANGE;
        }
        WV_TRY(columns_add(m, c, number));
    }
    if (c->to->is_selected)
        WV_TRY(wv_making_fail(m, columns_finish_root(m, c)));
    return m->types != NULL ? columns_check_types(m, c->to) : WV_OK;
}

static wv_status columns_choose(struct columns *list, bool are_keys)
{
    wv_dataset *d = list->making->dataset;
    struct columns_choice c = {.from = d->schema};
    wv_status status = columns_fill_choice(list, &c, are_keys);
    wv_arrow_discard(&c.shown, NULL);
    wv_table_schema_free(d->own_schema);
    d->schema = d->own_schema = c.to;
    d->is_inferred &= c.to != NULL && !c.to->is_given;
    return status;
}

wv_status wv_making_choose(struct wv_making *m, const wv_column_key *columns)
{
    struct columns c;
    if (columns == NULL && m->types == NULL)
        return WV_OK;
    wv_status status = wv_making_fail(m, columns_list(&c, m, columns));
    if (status == WV_OK)
        status = columns_choose(&c, columns == NULL);
    wv_scratch_free(&c.room);
    return status;
}

/* ---- From the files ----
 *
 * Only the columns that are wanted are inferred, so they can be had from rows with any number of
 * keys. Whether a column was given by its key or its name is not known until the files have been
 * surveyed, so a name may take a second survey. */

static wv_status columns_survey(struct columns *c, size_t count)
{
    struct wv_making *m = c->making;
    wv_dataset *d = m->dataset;
    wv_table_schema_free(d->own_schema);
    WV_TRY(wv_table_schema_new(&(wv_table_options){.exact = m->options.exact,
                                                   .large = m->options.large,
                                                   .max_bytes = d->max_bytes,
                                                   .allocator = &d->allocator,
                                                   .error = m->options.error},
                               &d->own_schema));
    d->schema = d->own_schema;
    d->is_inferred = true;
    for (const struct columns_wanted *w = c->wanted; w < c->wanted + count; w++)
        WV_TRY(wv_schema_select(d->own_schema, w->key, w->length, w->name));
    return wv_making_read(
        m,
        wv_survey_inputs(&m->visit, d, &(struct wv_survey_options){d->own_schema, 0, UINT64_MAX}));
}

/* The next column that no row has, and that the option `types` does not promise; or SIZE_MAX. */
static size_t columns_next_missing(const struct columns *c, size_t first)
{
    const struct wv_making *m = c->making;
    return m->types == NULL ? wv_schema_first_missing(m->dataset->schema, first) : SIZE_MAX;
}

/* `value` is also the name of the one column of rows that are not records. */
static wv_status columns_survey_lone(struct columns *c)
{
    const wv_dataset *d = c->making->dataset;
    wv_status status = columns_survey(c, 1);
    if (status != WV_ERR_TYPE && (status != WV_OK || wv_schema_first_missing(d->schema, 0) != 0))
        return status;
    WV_TRY(columns_survey(c, 0));
    return wv_schema_has_records(d->schema) ? columns_survey(c, 1) : WV_OK;
}

static wv_status columns_infer(struct columns *c)
{
    struct wv_making *m = c->making;
    bool has_names = false;
    for (struct columns_wanted *w = c->wanted; m->types != NULL && w < c->wanted + c->count; w++) {
        if (columns_find_type(m->types, w->key, w->length) == NULL)
            (void)columns_decode(w);
    }
    WV_TRY(c->count == 1 && columns_is_lone(c->wanted->key, c->wanted->length)
               ? columns_survey_lone(c)
               : columns_survey(c, c->count));
    for (size_t k = 0; (k = columns_next_missing(c, k)) != SIZE_MAX; k++)
        has_names |= columns_decode(&c->wanted[k]);
    if (has_names)
        WV_TRY(columns_survey(c, c->count));
    size_t missing = columns_next_missing(c, 0);
    if (missing != SIZE_MAX)
        return wv_explain_missing(m->options.error, m->options.columns[missing].bytes,
                                  wv_key_length(m->options.columns[missing]));
    bool wants_none = m->options.columns != NULL && c->count == 0;
    return m->types != NULL || wants_none ? columns_choose(c, true) : WV_OK;
}

wv_status wv_making_infer(struct wv_making *m)
{
    struct columns c;
    wv_status status = wv_making_fail(m, columns_list(&c, m, m->options.columns));
    if (status == WV_OK)
        status = columns_infer(&c);
    wv_scratch_free(&c.room);
    return status;
}

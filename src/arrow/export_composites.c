/* Export: the types that are a struct of integer fields. */
#include "arrow/composite.h"
#include "arrow/export.h"

/* The columns of one form's fields. */
struct export_fields {
    wv_arrow_column columns[WV_ARROW_FIELDS_MAX];
    uint8_t *validity[WV_ARROW_FIELDS_MAX];
    char *values[WV_ARROW_FIELDS_MAX];
};

static wv_status export_open_fields(const struct wv_arrow_form *form, wv_arrow_column parent,
                                    size_t first, struct export_fields *out)
{
    size_t n = (size_t)parent.array->length;
    for (size_t f = 0; f < form->field_count; f++) {
        size_t width = form->fields[f].width;
        void *values = NULL;
        out->columns[f] = wv_arrow_child(parent, first + f, form->fields[f].name);
        WV_TRY(wv_arrow_open(out->columns[f], width == sizeof(int64_t) ? "l" : "i", n, 2, 0));
        WV_TRY(wv_arrow_bitmap(out->columns[f], 0, &out->validity[f]));
        WV_TRY(wv_arrow_buffer(out->columns[f], 1, n, width, &values));
        out->values[f] = memset(values, 0, n * width);
    }
    return WV_OK;
}

static void export_put_fields(const struct wv_arrow_form *form, const wv_arrow_fields *fields,
                              size_t row, struct export_fields *out)
{
    for (size_t f = 0; f < form->field_count; f++) {
        wv_arrow_put_field(&form->fields[f], fields, out->values[f], row);
        out->validity[f][row / 8] |= (uint8_t)(1U << row % 8);
    }
}

/* Each field is null where its parent is, for consumers that take it out by itself. */
static void export_fill_fields(struct wv_export *export, const struct wv_arrow_form *form,
                               struct export_fields *out)
{
    size_t count = 0;
    for (size_t i = 0; i < export->rows.count; i++) {
        if (export->types[i] != form->type)
            continue;
        wv_arrow_fields fields;
        wv_status status = form->read(export->heap, export->in[i], &fields);
        if (status == WV_OK) {
            export_put_fields(form, &fields, i, out);
            count++;
        } else if (status != WV_ERR_TYPE) {
            wv_arrow_narrow(&export->rows, wv_result_of(status, i));
        }
    }
    for (size_t f = 0; f < form->field_count; f++)
        wv_arrow_set_valid(out->columns[f], count);
}

wv_status wv_export_composites(struct wv_export *export, wv_type type, wv_arrow_column column)
{
    struct wv_arrow_composite composite = wv_arrow_composite_of(type);
    WV_TRY(wv_export_open(export, type, column, "+s", 1, composite.field_count));
    for (size_t k = 0, first = 0; k < composite.form_count;
         first += composite.forms[k++].field_count) {
        struct export_fields fields;
        WV_TRY(export_open_fields(&composite.forms[k], column, first, &fields));
        export_fill_fields(export, &composite.forms[k], &fields);
    }
    return WV_OK;
}

/* Composites: the kinds that can travel as a struct of integer fields. */
#ifndef WV_ARROW_COMPOSITE_H
#define WV_ARROW_COMPOSITE_H

#include "arrow/common.h"

/* The most fields that one type has, in all its forms. */
#define WV_ARROW_FIELDS_MAX 9

struct wv_arrow_field {
    const char *name;
    size_t offset; /* in the form's C struct */
    size_t width;  /* of int32_t or int64_t */
};

/* Room for any form's C struct. */
typedef struct wv_arrow_fields {
    _Alignas(int64_t) char bytes[WV_ARROW_FIELDS_MAX * sizeof(int32_t)];
} wv_arrow_fields;

/* Copies one of them into a row of its column. */
WV_INLINE void wv_arrow_put_field(const struct wv_arrow_field *field, const wv_arrow_fields *fields,
                                  void *column, size_t row)
{
    if (field->width == sizeof(int64_t))
        wv_store64((char *)column + 8 * row, wv_load64(fields->bytes + field->offset));
    else
        wv_store32((char *)column + 4 * row, wv_load32(fields->bytes + field->offset));
}

/* Locations and durations have two forms, whose fields share one struct: a value's own are set,
 * and the others null. The other types have one. */
struct wv_arrow_form {
    wv_kind kind;
    /* WV_ERR_TYPE for a value of another form. */
    wv_status (*read)(const wv_heap *heap, WValue v, wv_arrow_fields *out);
    wv_status (*make)(wv_heap *heap, const wv_arrow_fields *fields, WValue *out);
    const struct wv_arrow_field *fields;
    size_t field_count;
};

struct wv_arrow_composite {
    const struct wv_arrow_form *forms;
    size_t form_count;  /* 0 for a type that is no composite */
    size_t field_count; /* of all its forms */
};

struct wv_arrow_composite wv_arrow_composite_of(wv_kind kind);

#endif

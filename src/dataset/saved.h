/* The bytes of wv_dataset_save. Only the same release reads them, and only once their checksum has
 * matched, so they need no format of their own. */
#ifndef WV_DATASET_SAVED_H
#define WV_DATASET_SAVED_H

#include "dataset/making.h"

/* ---- saved.c ---- */

void wv_save_numbers(wv_text *out, const uint64_t *numbers, size_t n);
/* With their length before them, and a NUL after. */
void wv_save_bytes(wv_text *out, const void *bytes, size_t length);
/* All of a path but its key and name. */
void wv_save_path(wv_text *out, const struct wv_path *path);
void wv_save_schema(wv_text *out, const wv_table_schema *schema);

/* Each of these takes from the front of `in` what the call above has added. */
wv_status wv_load_numbers(struct wv_view *in, uint64_t *numbers, size_t n);
wv_status wv_load_bytes(struct wv_view *in, const char **bytes, size_t *length);
/* Into an empty path. */
wv_status wv_load_path(struct wv_view *in, const wv_allocator *allocator, struct wv_path *path);
/* Gives a dataset its own schema. */
wv_status wv_load_schema(struct wv_view *in, wv_dataset *d);

/* Copies a path into an empty one, by way of those bytes. */
wv_status wv_path_copy(const wv_allocator *allocator, const struct wv_path *from,
                       struct wv_path *to);
/* Makes an empty schema for a dataset, with the settings of another. */
wv_status wv_schema_new_like(const wv_dataset *d, const wv_table_schema *like,
                             wv_table_schema **out);

/* ---- save.c ---- */

/* Fills in a dataset that is new. */
wv_status wv_load_dataset(struct wv_view in, const wv_file_system *system, wv_dataset *d);

#endif

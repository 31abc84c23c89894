/* How a table says what its columns are. Engines drop metadata, so it does that by their names. */
#ifndef WV_ARROW_NAMES_H
#define WV_ARROW_NAMES_H

#include "arrow/common.h"
#include "base/text.h"

#define WV_SHAPE_COLUMN "wv_shape" /* which keys a hash has, and their order */
#define WV_VALUE_COLUMN "value"    /* of rows that are not all hashes, and of pairs */
#define WV_KEY_COLUMN "key"

/* A table that is not exact leaves out some wrappers that a query would find in its way. It puts
 * the name of the kind under this key of the field's metadata, or WV_LONE_VALUE under the table's.
 */
#define WV_KIND_METADATA "wv_kind"
#define WV_LONE_VALUE "value"

/* Engines take names that differ only in this way for the same. */
WV_INLINE unsigned char wv_fold_case(char c)
{
    return (unsigned char)(c >= 'A' && c <= 'Z' ? c + 'a' - 'A' : c);
}
bool wv_same_but_for_case(const char *a, const char *b, size_t length);

/* Writes the name of the column for a key. That is the key itself, unless it cannot be a name, is
 * one of ours, or `is_taken` by an earlier column: then it is wv_NUMBER_KEY, with %XX for each byte
 * that a name cannot hold. */
void wv_name_of_key(wv_text *name, const char *key, size_t length, size_t number, bool is_taken);
/* The reverse. A key is never longer than its name. */
void wv_key_of_name(wv_text *key, const char *name);

/* The shape of a row that is nil. No list of names has that escape. */
#define WV_NIL_SHAPE "\\N"

/* A shape lists names, with commas between them and a backslash before any comma or backslash. */
void wv_shape_add_name(wv_text *shape, const char *name);
/* Takes the next name off the front of a shape that is not empty. */
void wv_shape_take_name(wv_text *name, const char **shape, const char *end);

#endif

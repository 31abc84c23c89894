/* One word to or from the Tungsten runtime, by all the rules of docs/layout-words.md. */
#ifndef WV_LAYOUT_TUNGSTEN_H
#define WV_LAYOUT_TUNGSTEN_H

#include "kernels/tungsten.h"

/* The kind that a word's tag bits give it. It may yet be malformed. */
enum wv_tungsten_kind wv_tungsten_tagged_kind(uint64_t word);

/* These convert *x, or refuse and leave it alone. */
wv_status wv_tungsten_import(uint64_t *x);
wv_status wv_tungsten_export(uint64_t *x);

#endif

/* What must hold for any input to the MessagePack calls. A failure prints its line and aborts. */
#ifndef TESTS_MSGPACK_PROPERTIES_H
#define TESTS_MSGPACK_PROPERTIES_H

#include <wvcodec/msgpack.h>

/* Every backend writes the same bytes, into any capacity, and they read back the same. */
void property_write(const wv_heap *heap, const WValue *in, size_t n, size_t cut);

/* As above, for values that are made from the bytes. */
void property_generated(const uint8_t *data, size_t size);

/* Every backend gives the bytes one verdict, and what is accepted can be written again. */
void property_read(const uint8_t *data, size_t size);

/* With the option `progress`, each piece gives just the objects that are whole without it. */
void property_pieces(const uint8_t *bytes, size_t size, size_t piece);

#endif

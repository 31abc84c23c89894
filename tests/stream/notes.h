/* Notes made from any values, with good checksums. */
#ifndef TESTS_STREAM_NOTES_H
#define TESTS_STREAM_NOTES_H

#include <wvcodec/heap.h>

typedef struct note {
    uint8_t first;
    const wv_heap *heap;
    const WValue *values;
    size_t count;
} note;

/* A copy of a stream that has the note in place of `removed` bytes at `offset`; free() it. It
 * updates *size. */
uint8_t *with_note(const uint8_t *stream, size_t *size, size_t offset, size_t removed, note n);

/* Changes a value in one of a stream's notes, and returns the new size. That is 0 if the stream is
 * not valid, has no note, or would outgrow its room. */
size_t change_a_note(uint8_t *stream, size_t size, size_t capacity, uint64_t seed);

#endif

#include "../stream/notes.h"
#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    property_scan(data, size);
    return 0;
}

/* A change to a note's bytes seldom leaves it a column, so half the changes are to its values. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed)
{
    size_t changed = seed % 2 != 0 ? change_a_note(data, size, capacity, seed) : 0;
    return changed != 0 ? changed : LLVMFuzzerMutate(data, size, capacity);
}

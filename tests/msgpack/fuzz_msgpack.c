#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Making values costs far more than reading, so few inputs are taken as a program for that too. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    property_read(data, size);
    property_pieces(data, size, 1 + size / 24);
    if (size != 0 && data[0] == 0xC1)
        property_generated(data + 1, size - 1);
    return 0;
}

#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size != 0 && data[0] == 0x89) /* as a stream begins */
        property_scan(data, size);
    else
        property_generated_table(data, size);
    return 0;
}

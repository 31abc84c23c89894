#include "std_sort.h"

#include <algorithm>

void std_sort(keyed *items, size_t n)
{
    std::sort(items, items + n, [](const keyed &a, const keyed &b) {
        return a.key != b.key ? a.key < b.key : a.index < b.index;
    });
}

#include "avx2/vector.h"

#include "generic/box.h"

/* Turns gain on Intel's cores, and lose on AMD's. Asking takes microseconds in a virtual machine,
 * which is nothing beside an array that bypasses the cache. */
WV_INLINE bool vector_prefers_turns(void)
{
#if defined(WV_PAGES_IN_TURN) /* so that the tests take that way on any CPU */
    return WV_PAGES_IN_TURN;
#elif defined(__x86_64__)
    uint32_t leaf = 0;
    uint32_t vendor = 0; /* its first four letters */
    __asm__ volatile("cpuid" : "+a"(leaf), "=b"(vendor) : : "ecx", "edx");
    return memcmp(&vendor, "Genu", sizeof vendor) == 0;
#else
    return false;
#endif
}
